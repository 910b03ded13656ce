//! What the two pipelines make of the program, whether that is proved, and why one result is better.

use whilec_explore::Metric;
use whilec_explore::questions::why;
use whilec_report::words::winners_among;
use whilec_report::{Comparison, CostFields, playground};

use super::messages::{Results, Sides, View};
use super::session::{SIDES, Session, metric};
use crate::optimizer::Watch;
use crate::wire::encode;
use crate::{Criteria, Failure, Outcome, Reports};

impl Session<'_> {
    pub fn results(&self) -> String {
        let watch = Watch { keeps_stages: true, keeps_remarks: true, ..Watch::default() };
        let histories = SIDES.map(|side| self.history(side, &watch).map(|(_, history)| history));
        let original = &self.input.program;
        let meter = self.meter().taking(if self.question.costs { Metric::ALL } else { Metric::USUAL });
        let measured = histories
            .each_ref()
            .map(|history| history.as_ref().map(|history| (history, meter.measure(&history.program))));
        let [a, b] = measured.map(|side| {
            side.map(|(history, costs)| playground::passes(original, history, &meter, costs)).into()
        });

        let (differ, findings) = match measured {
            [Ok((a, _)), Ok((b, _))] if a.program.shape() == b.program.shape() => {
                (false, "A and B are the same program.".into())
            }
            [Ok((_, a)), Ok((_, b))] => {
                (true, format!("A and B differ. {}", winners_among(&[("A", a), ("B", b)], meter.metrics())))
            }
            [Ok(_), Err(_)] => (false, "B has no result, so A stands beside the input.".into()),
            [Err(_), Ok(_)] => (false, "A has no result, so B stands beside the input.".into()),
            [Err(_), Err(_)] => (false, "Neither A nor B has a result.".into()),
        };
        let difference = match &histories {
            [Err(_), Err(_)] => String::new(),
            _ => playground::difference([0, 1].map(|side| match &histories[side] {
                Ok(history) => (SIDES[side], &history.program),
                Err(_) => ("the input", original),
            })),
        };
        let costs = Vec::from_iter(meter.metrics().iter().map(|metric| metric.name())).join(",");
        let options = if self.question.costs { vec!["--costs", &costs] } else { Vec::new() };
        encode(&Results {
            input: CostFields::of(meter.measure(original), meter.metrics()),
            sides: Sides { a, b },
            difference,
            differ,
            findings,
            runs: meter.describe(original),
            command: self.comparison_line(&options).unwrap_or_default(),
        })
    }

    pub fn verdicts(&self) -> String {
        let watch = Watch {
            reports: Reports { verify: true, ..Reports::default() },
            keeps_stages: true,
            ..Watch::default()
        };
        let [a, b] = SIDES.map(|side| {
            self.history(side, &watch).as_ref().map(|(_, history)| playground::verdicts(history)).into()
        });
        encode(&Sides { a, b })
    }

    pub fn why(&self) -> Outcome<String> {
        let (by, original, meter) = (metric(&self.question.why), &self.input.program, self.meter());
        if by == Metric::Regs {
            return Err(Failure::usage("regs is no sum over blocks"));
        }
        let [a, b] = SIDES.map(|side| self.history(side, &Watch::default()));
        let ((first, a), (second, b)) = (a?, b?);
        let search = Criteria::default().search(self.setup, original, Vec::new(), by, meter);
        let explanation = why(original, [&first, &second], &search, self.progress);
        let comparison = Comparison::new(original, vec![("A".into(), a), ("B".into(), b)], &search.meter)
            .with_why(explanation, &self.input.source);
        let command = self.comparison_line(&["--why", "--by", by.name()])?;
        Ok(encode(&View { html: playground::why(&comparison), command }))
    }

    fn comparison_line(&self, options: &[&str]) -> Outcome<String> {
        let (a, b) = (self.plan("A")?, self.plan("B")?);
        Ok(self.command_line(&["compare"], &[&[&*a.name(), &*b.name()], options].concat(), &[&a, &b]))
    }
}
