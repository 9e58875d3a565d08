//! The list of members. Each is one file.

mod bar;
mod jump;

use std::rc::Rc;

pub use jump::thickness;
use model::Model;

use self::bar::Bar;
use self::jump::Jump;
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
    for (filling, member) in (0..).map(Filling::Member).zip(&ground.members) {
        match *member {
            job::Member::Bar(strength) => all.push((filling, Rc::new(Bar::new(model, strength)))),
        }
    }
    all
}
