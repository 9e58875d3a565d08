//! The list of members. Each is one file.

mod bar;
mod beam;
mod chain;
mod grip;
mod jump;
mod strut;

use std::rc::Rc;

pub use beam::GAUGE;
pub use jump::thickness;
use model::Model;

use self::bar::Bar;
use self::beam::Beam;
use self::grip::Grip;
use self::jump::Jump;
use self::strut::Strut;
use super::layer::{Filling, Member};

/// The blocks that follow those of the cells: each material's bands if there can be any, each interface and each
/// member. A member with several kinds of points may be listed several times.
pub fn all(model: &Model) -> Vec<(Filling, Rc<dyn Member>)> {
    let (ground, mut all) = (&model.ground, Vec::<(_, Rc<dyn Member>)>::new());
    for (index, &material) in model.materials.iter().enumerate().filter(|_| !ground.interfaces.is_empty()) {
        all.push((Filling::Material(index), Rc::new(Jump::Band(material.into()))));
    }
    for (index, &joint) in ground.interfaces.iter().enumerate() {
        all.push((Filling::Interface(index), Rc::new(Jump::Interface(joint))));
    }
    for (index, member) in ground.members.iter().enumerate() {
        let filling = Filling::Member(index);
        match member {
            job::Member::Bar(strength) => all.push((filling, Rc::new(Bar::new(model, *strength)))),
            job::Member::Beam(beam) => {
                all.push((filling, Rc::new(Beam::new(model, index, beam))));
                for (piles, is_lateral) in beam.piles.iter().flat_map(|piles| [(piles, true), (piles, false)]) {
                    all.push((filling, Rc::new(Grip { piles: piles.clone(), is_lateral })));
                }
            }
            job::Member::Strut(strut) => all.push((filling, Rc::new(Strut::new(model, strut)))),
        }
    }
    all
}
