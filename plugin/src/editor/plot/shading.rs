//! The shading under a curve.

use egui::{Color32, Mesh, Painter, Pos2, pos2};

/// Shades from a curve to a level line, blending from the first colour to the second.
pub fn fill(painter: &Painter, curve: &[Pos2], base_y: f32, [at_curve, at_base]: [Color32; 2]) {
    // The blend follows height, not each column's own length, which would leave streaks.
    let reach = curve.iter().fold(1.0, |reach: f32, point| reach.max((point.y - base_y).abs()));
    let mut mesh = Mesh::default();
    for point in curve {
        mesh.colored_vertex(
            *point,
            at_base.lerp_to_gamma(at_curve, (point.y - base_y).abs() / reach),
        );
        mesh.colored_vertex(pos2(point.x, base_y), at_base);
    }
    for first in 0..(mesh.vertices.len() as u32).saturating_sub(2) {
        mesh.add_triangle(first, first + 1, first + 2);
    }
    painter.add(mesh);
}
