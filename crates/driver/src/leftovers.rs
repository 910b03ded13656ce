//! `--explain=left`: what the final program still misses.
//!
//! Each built-in pass is tried on it. If the pass would gain something, its edits are listed. So are the near misses
//! of the pipeline's own passes. A block of the source gets only what the first such pass says of it.

use std::cmp::Reverse;
use std::fmt::Write;

use hashbrown::HashMap;
use whilec_explore::{Meter, Metric};
use whilec_frontend::words::{plural, printable};
use whilec_frontend::{Label, Program, Source, Span};
use whilec_report::words::counted_primes;
use whilec_report::{Painter, Tint};
use whilec_transform::{ALL_PASSES, Pass, Pipeline, Remark, Remarks};

/// Many passes only pay once one of these has tidied up after them.
const FOLLOW_UPS: [&str; 3] = ["none", "fve", "fix(const,cp,fve),clean"];

/// If these could have removed a copy, they would be listed with their edit. So their near misses help nobody.
const COPY_PASSES: [&str; 2] = ["cp", "coalesce"];

struct Leftover {
    /// How often its block is executed.
    times: u64,
    pass: Pass,
    remark: Remark,
}

/// For each block of the source, the remarks of one pass on its most executed copy.
struct Leftovers {
    times: HashMap<Label, u64>,
    by_span: HashMap<Span, Vec<Leftover>>,
}

impl Leftovers {
    fn add(&mut self, pass: Pass, remarks: impl Iterator<Item = Remark>) {
        for remark in remarks {
            let times = self.times.get(&remark.label).copied().unwrap_or(0);
            let known = self.by_span.entry(remark.span).or_default();
            match known.first() {
                Some(first) if first.pass.name() != pass.name() || first.remark.applied != remark.applied => {
                    continue;
                }
                Some(first) if first.remark.label != remark.label && first.times >= times => continue,
                Some(first) if first.remark.label != remark.label => known.clear(),
                _ => {}
            }
            known.push(Leftover { times, pass, remark });
        }
    }
}

/// The report on `result`, which `pipeline` has made of `source`.
pub fn report(
    source: &Source,
    result: &Program,
    pipeline: &Pipeline,
    meter: &Meter,
    painter: Painter,
) -> String {
    let used = pipeline.passes();
    let is_used = |pass: &Pass| used.iter().any(|other| other.name() == pass.name());
    let profile = meter.profile(result);
    let times = profile.blocks(result).map(|(body, pos, count)| (body[pos].label, count.times)).collect();
    let mut leftovers = Leftovers { times, by_span: HashMap::new() };

    let (as_it_is, mut gains, mut near_misses) =
        (costs_after_follow_ups(result, meter), Vec::new(), Vec::new());
    let others = used.iter().filter(|pass| {
        pass.command().is_none() && ALL_PASSES.iter().all(|known| known.name() != pass.name())
    });
    for &pass in ALL_PASSES.iter().chain(others) {
        let (mut program, mut remarks) = (result.clone(), Remarks::on());
        let changed = pass.run(&mut program, &mut remarks);
        let (edits, misses): (Vec<Remark>, Vec<Remark>) =
            remarks.take().into_iter().partition(|remark| remark.applied);
        if changed {
            let costs = costs_after_follow_ups(&program, meter);
            let best = costs.into_iter().min();
            // A pass that only does what an earlier one would is no news.
            let is_new = gains.iter().all(|(gain, spans): &(_, Vec<Span>)| {
                best < *gain || edits.iter().all(|edit| spans.binary_search(&edit.span).is_err())
            });
            if is_new && costs.iter().zip(&as_it_is).any(|(new, old)| new < old) {
                gains.push((best, edits.iter().map(|edit| edit.span).collect()));
                leftovers.add(pass, edits.into_iter());
            }
        }
        if is_used(&pass) && !COPY_PASSES.contains(&pass.name()) {
            near_misses.push((pass, misses));
        }
    }
    near_misses.into_iter().for_each(|(pass, misses)| leftovers.add(pass, misses.into_iter()));

    let mut all = Vec::from_iter(leftovers.by_span.into_values().flatten());
    all.sort_by_key(|leftover| (Reverse(leftover.times), leftover.remark.span));
    let heading = match all.len() {
        0 => "== left: nothing that a pass would gain or has missed".into(),
        count => format!(
            "== left: {}, the most executed first, in {}",
            plural(count, "remark"),
            meter.describe(result)
        ),
    };
    let mut text = painter.paint(Tint::Title, heading) + "\n";
    let width = all.first().map_or(0, |most| most.times.to_string().len());
    for Leftover { times, pass, remark } in all {
        let lead = match remark.applied {
            true if is_used(&pass) => format!("needs {} again, which would have", pass.name()),
            true => format!("needs {}, which would have", pass.name()),
            false => pass.name().into(),
        };
        let (line, message) = (source.line(remark.span), counted_primes(&remark.message));
        let mark = painter.paint(Tint::Caution, "missed");
        _ = writeln!(text, "  {mark}  {times:width$}×  line {line}: {lead} {}", printable(&message));
    }
    text
}

/// Steps and then size, after each of the [`FOLLOW_UPS`].
fn costs_after_follow_ups(program: &Program, meter: &Meter) -> [[u64; 3]; 3] {
    FOLLOW_UPS.map(|follow_up| {
        let mut tidied = program.clone();
        _ = follow_up.parse::<Pipeline>().expect("it is valid").run(&mut tidied);
        Metric::Steps.key(meter.measure(&tidied))
    })
}
