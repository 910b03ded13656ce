//! Every permutation of the passes, grouped by the program that it gives.

use std::fmt::Write;

use serde::Serialize;
use whilec_explore::{Group, Space};
use whilec_frontend::words::printable;
use whilec_transform::Pipeline;

use super::text::{cost_grid, group_cells};
use crate::json::{self, CostFields};
use crate::words::{self, counted_primes, plural};
use crate::{Format, Painter, Tint};

const BEYOND: &str = "beyond the search";

#[derive(Serialize)]
struct Groups {
    groups: Vec<GroupFields>,
}

#[derive(Serialize)]
struct GroupFields {
    orders: Vec<String>,
    program: Option<String>,
    #[serde(flatten)]
    costs: Option<CostFields>,
}

pub fn text(space: &Space, format: Format, labels: bool, painter: Painter) -> String {
    let (groups, metrics) = (space.permutation_groups(), space.meter().metrics());
    let orders = |group: &Group| {
        let pipeline =
            |order: &[u8]| Pipeline::from_iter(order.iter().map(|&pass| space.passes()[usize::from(pass)]));
        Vec::from_iter(group.orders.iter().map(|order| pipeline(order).to_string()))
    };
    // The labels are those that the first order gives.
    let program = |group: &Group, labels: bool| {
        group.result.map(|_| counted_primes(&space.result_of(&group.example).to_text(labels)))
    };
    match format {
        Format::Json => {
            let fields = |group: &Group| GroupFields {
                orders: orders(group),
                program: program(group, false),
                costs: group.result.map(|id| CostFields::of(space.costs(id), metrics)),
            };
            json::line(&Groups { groups: groups.iter().map(fields).collect() })
        }
        Format::Csv | Format::Markdown | Format::Latex => {
            let mut grid = cost_grid(space, &["group", "orders"], "program");
            for (number, group) in (1..).zip(&groups) {
                let head = [format!("{number}"), orders(group).join("\n")];
                let program = program(group, labels).map_or(BEYOND.into(), |text| text.trim_end().into());
                grid.push(head.into_iter().chain(group_cells(space, group)).chain([program]));
            }
            grid.to_format(format)
        }
        _ => {
            let total = plural(groups.iter().map(|group| group.count).sum(), "order");
            let mut out = format!("{total} in {}, the best first\n", plural(groups.len(), "group"));
            for (number, group) in (1..).zip(&groups) {
                let costs = group.result.map_or(BEYOND.into(), |id| words::costs(space.costs(id), metrics));
                let title = format!("Group {number}: {} ({costs})", plural(group.count, "order"));
                _ = writeln!(out, "\n{}", painter.paint(Tint::Title, title));
                orders(group).iter().for_each(|order| _ = writeln!(out, "  {order}"));
                if let Some(program) = program(group, labels) {
                    out.push('\n');
                    program.lines().for_each(|line| _ = writeln!(out, "    {}", printable(line)));
                }
            }
            out
        }
    }
}
