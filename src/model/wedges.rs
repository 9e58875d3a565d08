//! Frictional joints that meet in 3D. Each opens as it slips, so together they lift a wedge that practice lets slide
//! along their line of intersection.

use std::collections::BTreeMap;

use base::doubt::Topic;
use mesh::vector::dot;
use mesh::{Entity, Point, Role};
use rustc_hash::FxHashMap;

use super::binder::Binder;
use super::binding::Binding;

/// Facets within 10° of one plane are one joint.
const ONE_PLANE: f64 = 0.985;

pub fn doubt_dilation(binder: &Binder, binding: &Binding) {
    let (mesh, joints) = (binder.mesh, &binding.model.ground.interfaces);
    let on_rigid = binding.identities(mesh, |role| matches!(role, Role::Rigid(_)));
    let mut at_edges: FxHashMap<_, Vec<(usize, Point)>> = FxHashMap::default();
    let mut meetings: BTreeMap<usize, Vec<Entity>> = BTreeMap::new();
    for index in (0..joints.len()).filter(|&index| mesh.dim == 3 && joints[index].friction_angle > 0.0) {
        let facets = binding.facets(Role::Interface(index as u32)).iter();
        for &facet in facets.filter(|&&facet| !on_rigid.contains(&mesh.identity(facet))) {
            let normal = mesh.normal(facet);
            for edge in facet.ridges() {
                let earlier = at_edges.entry(mesh.identity(edge)).or_default();
                for &(other, _) in earlier.iter().filter(|other| dot(other.1, normal).abs() < ONE_PLANE) {
                    [other, index].into_iter().for_each(|own| meetings.entry(own).or_default().push(edge));
                }
                earlier.push((index, normal));
            }
        }
    }
    for (index, edges) in meetings.into_iter().filter(|own| joints[own.0].dilation_angle.is_none()) {
        let text = format!(
            "frictional joints meet at {}. They dilate as they slip, and so hold a wedge far better than practice allows; \
             write dilation_angle = 0 for practice's wedge, or if they do dilate, dilation_angle = {}",
            binder.place(edges),
            joints[index].friction_angle
        );
        binder.doubt(Topic::DilatingJoints, &format!("interface.{index}"), text);
    }
}
