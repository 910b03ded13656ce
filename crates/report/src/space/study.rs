//! What several programs tell of the passes.

use whilec_explore::{Metric, Study};

use crate::grid::Grid;
use crate::words::plural;

const MAX_ENABLINGS: usize = 20;

pub fn text(study: &Study, by: Metric, files: usize) -> String {
    let row = |what: String, mean: f64| [format!("{mean:.3}"), what];
    let over = |count: usize| {
        if count == 0 { String::new() } else { format!(" (over the limit on {})", plural(count, "file")) }
    };
    let mut means = Grid::new([by.name(), "pipeline"]);
    means.push(row("the best order of each file".into(), study.mean_of_bests));
    means.push(row(format!("the single pipeline{}", over(study.over_limits)), study.mean));
    means.push(row(format!("full{}", over(study.full_over_limits)), study.mean_of_full));
    let mut losses = Grid::new([by.name(), "left out"]);
    study.means_without.iter().for_each(|(pass, mean)| losses.push(row(pass.name().into(), *mean)));
    let mut enablings = Grid::new(["files", "pass", "enables"]);
    for enabling in study.enablings.iter().take(MAX_ENABLINGS) {
        enablings.push([
            enabling.spaces.to_string(),
            enabling.cause.name().into(),
            enabling.affected.name().into(),
        ]);
    }
    format!(
        "Best single pipeline found over {}: {}\n\nGeometric means, against none\n{}\n\
         The single pipeline with one pass left out\n{}\nWhich pass most often gives work to another that had none\n{}",
        plural(files, "file"),
        study.pipeline,
        means.to_plain(),
        losses.to_plain(),
        enablings.to_plain()
    )
}
