//! The symbols of what acts on members at points: hinges, supports and fixed ends.

use job::Fix;
use maud::{Markup, html};

use super::camera::Camera;
use super::marks::label;
use super::stage::Stage;
use super::symbols::{self, step, tenth};

pub fn draw(stage: &Stage, camera: &Camera) -> Markup {
    let framework = &stage.model.ground.framework;
    html! {
        @for (index, station) in framework.stations.iter().enumerate() {
            @let [x, y, _] = camera.project(station.at);
            @for &(support, holds_rotation) in &station.supports {
                @let held = if let Fix::Components(held) = stage.model.supports[support as usize] { held } else { [false; 3] };
                @let towards = if held[1] { [0.0, 1.0] } else { [-1.0, 0.0] };
                @if held[0] || held[1] { (symbols::support([x, y], towards, held[0] != held[1])) }
                @if holds_rotation { rect x=(tenth(x - 3.5)) y=(tenth(y - 3.5)) width="7" height="7" fill="#333" {} }
                @if let Some(words) = label(mesh::Role::Support(support)) { (symbols::label(step([x, y], 21.0, towards), "#222", &words)) }
            }
            @for span in framework.spans.iter().filter(|span| station.is_fixed && span.ends.contains(&index)) {
                @let far = framework.ends(span)[usize::from(span.ends[0] == index)];
                (symbols::support([x, y], camera.direction(mesh::vector::minus(station.at, far)), false))
            }
            @if !station.hinged.is_empty() { circle cx=(tenth(x)) cy=(tenth(y)) r="3.5" fill="#fff" stroke="#222" {} }
        }
    }
}
