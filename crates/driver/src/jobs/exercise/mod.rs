//! Makes variants of an exercise, each with its sheet and its solution.
//!
//! Programs are generated until one meets the [`demands`] of its subject. A pilot search with a seed of its own
//! finds how hard such programs usually are, and every variant has to be about that hard.

mod demands;
mod motifs;

use hashbrown::HashSet;
use whilec_analysis::{CATALOG, Entry, lint};
use whilec_frontend::words::plural;
use whilec_frontend::{Program, Source};
use whilec_report::Format;
use whilec_report::handouts::Handouts;
use whilec_transform::Pipeline;
use whilec_verify::generate::{Motif, Recipe, lecture};

use self::demands::{Difficulty, Lack, Subject};
use crate::host::Context;
use crate::{Analyze, Answer, Failure, Outcome, Setup};

/// The sizes that are tried if none is given, in WHILE. Three-address code has more blocks for its jumps.
const USUAL_SIZES: [usize; 5] = [10, 12, 14, 17, 20];
const BLOCKS_FOR_JUMPS: usize = 2;

/// The pilot search wants so many programs of one size, and needs at least the fewest.
const PILOT_PROGRAMS: usize = 40;
const FEWEST_PILOT_PROGRAMS: usize = 6;

/// It gives a size up after all its batches, or after the first few if they have no program.
const PILOT_BATCHES: u64 = 60;
const HOPELESS_BATCHES: u64 = 16;
const ATTEMPTS_PER_BATCH: u64 = 400;

const ATTEMPTS_PER_VARIANT: u64 = 200_000;

/// The job of [`Request::Exercise`](crate::Request::Exercise). Its answer has [files](Answer::files).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exercise {
    subject: Subject,
    /// How many variants to make. A greater count starts with the same ones.
    pub count: u16,
    /// The same seed gives the same files.
    pub seed: u64,
    /// How many elementary blocks each program has. By default, about the fewest that serve.
    pub size: Option<usize>,
    /// Whether the programs are three-address code, and not WHILE.
    pub has_jumps: bool,
    /// That of the sheets and the solutions: LaTeX, or else Markdown.
    pub format: Format,
}

/// What a pilot search has found that variants can be like.
struct Standard {
    size: usize,
    difficulty: Difficulty,
    /// What no program was found to have, and so is not asked for.
    waived: Option<Lack>,
}

impl Exercise {
    /// One in which students apply the pipeline `text`.
    pub fn on_passes(text: &str, setup: &Setup) -> Outcome<Exercise> {
        let pipeline = Pipeline::parse(text, setup.passes)?;
        if pipeline.passes().is_empty() {
            return Err(Failure::usage("an exercise needs at least one pass"));
        }
        Ok(Exercise::on(Subject::Passes(pipeline)))
    }

    /// One in which students fill in the table of the analysis `name`.
    pub fn on_analysis(name: &str) -> Outcome<Exercise> {
        Analyze::new(name)?;
        let names = Vec::from_iter(CATALOG.iter().map(|entry| entry.name)).join(", ");
        let has_no_solver = || {
            Failure::usage(format!("`{name}` has no entry and exit to solve for; exercises are on {names}"))
        };
        Entry::find(name).map(|entry| Exercise::on(Subject::Analysis(entry))).ok_or_else(has_no_solver)
    }

    fn on(subject: Subject) -> Exercise {
        Exercise { subject, count: 1, seed: 0, size: None, has_jumps: false, format: Format::Markdown }
    }

    pub(crate) fn answer(self, context: &mut Context<'_>) -> Outcome<Answer> {
        let standard = self.standard()?;
        if let Some(lack) = &standard.waived {
            context.note(&format!(
                "in these variants, {}; too few programs were found for which that is otherwise",
                lack.in_words()
            ));
        }
        let (mut answer, mut outlines) = (Answer::default(), HashSet::new());
        for number in 1..=self.count {
            let name = format!("{number:00$}", self.count.to_string().len().max(2));
            let mut candidates =
                self.candidates([self.seed, number.into()], ATTEMPTS_PER_VARIANT, standard.size);
            let fits = |program: &Program| {
                let serves = |(difficulty, lack): (Difficulty, Option<Lack>)| {
                    difficulty.is_like(standard.difficulty) && (lack.is_none() || lack == standard.waived)
                };
                self.subject.assess(program).is_ok_and(serves) && outlines.insert(outline(program))
            };
            let program = candidates.find(fits).ok_or_else(|| {
                let found = plural(usize::from(number) - 1, "variant");
                Failure::fault(format!(
                    "only {found} of size {} could be found; give a greater --size",
                    standard.size
                ))
            })?;
            answer.files.extend(self.files(&name, &program));
        }
        let variants = plural(self.count.into(), "variant");
        answer.text = format!(
            "{variants} of {} blocks, {}\n",
            standard.size,
            self.subject.in_words(standard.difficulty)
        );
        Ok(answer)
    }

    /// The least size at which programs meet all demands, or else all that cannot be waived.
    fn standard(&self) -> Outcome<Standard> {
        let usual = USUAL_SIZES.map(|size| size + if self.has_jumps { BLOCKS_FOR_JUMPS } else { 0 });
        let sizes = self.size.map_or(usual.into(), |size| vec![size]);
        let (mut furthest, mut second_best) = (None, None);
        for &size in &sizes {
            let (mut perfect, mut flawed, mut flaw) = (Vec::new(), Vec::new(), None);
            for batch in 0..PILOT_BATCHES {
                for program in self.candidates([u64::MAX, batch], ATTEMPTS_PER_BATCH, size) {
                    match self.subject.assess(&program) {
                        Ok((difficulty, None)) => perfect.push(difficulty),
                        Ok((difficulty, lack)) => {
                            flawed.push(difficulty);
                            flaw = lack;
                        }
                        Err(lack) => furthest = furthest.max(Some(lack)),
                    }
                }
                if perfect.len() >= PILOT_PROGRAMS || (perfect.is_empty() && batch == HOPELESS_BATCHES) {
                    break;
                }
            }
            if perfect.len() >= FEWEST_PILOT_PROGRAMS {
                return Ok(Standard { size, difficulty: Difficulty::usual(perfect), waived: None });
            } else if flawed.len() >= FEWEST_PILOT_PROGRAMS && second_best.is_none() {
                second_best = Some(Standard { size, difficulty: Difficulty::usual(flawed), waived: flaw });
            }
        }
        if let Some(standard) = second_best {
            return Ok(standard);
        }
        let most = sizes[sizes.len() - 1];
        Err(Failure::fault(match furthest {
            None => format!("no such exercise fits into {most} blocks; give a greater --size"),
            Some(lack) => format!(
                "too few programs of {most} blocks were found that serve: in the best, {}; try another --size, or fewer passes",
                lack.in_words()
            ),
        }))
    }

    /// The programs of so many `attempts` that have this `size`, and no mistake that is not part of the subject.
    fn candidates(
        &self,
        [seed, stream]: [u64; 2],
        attempts: u64,
        size: usize,
    ) -> impl Iterator<Item = Program> {
        let motifs = self.subject.motifs();
        let may_waste = motifs.contains(&Motif::Waste);
        let may_decide_tests = motifs.contains(&Motif::ImpliedTest);
        let may_simplify = motifs.contains(&Motif::Identity);
        let has_loop_and_if = matches!(self.subject, Subject::Analysis(_));
        let mut recipe = Recipe { blocks: size, motifs, has_loop_and_if };
        let mut seeds = fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..) ^ stream);
        (0..attempts).filter_map(move |attempt| {
            // Jumps and functions add blocks.
            recipe.blocks =
                size.saturating_sub(if self.has_jumps || attempt % 4 == 0 { seeds.usize(..7) } else { 0 });
            let mut program = Program::from_text(&lecture(seeds.u64(..), &recipe)?).expect("it can be read");
            if self.has_jumps {
                program = program.to_three_address();
            }
            if program.bodies().map(|body| body.elementary_blocks().count()).sum::<usize>() != size {
                return None;
            }
            // That numbers the blocks as a reader of the file will.
            let source = Source::new("", program.to_text(false));
            let program = Program::from_text(source.text()).expect("it reads back");
            let warnings = lint(&program, &source).warnings;
            let wasted =
                warnings.iter().filter(|warning| warning.message.starts_with("this assignment")).count();
            let is_tidy =
                wasted <= if may_waste { 2 } else { 0 } && (warnings.len() == wasted || may_decide_tests);
            (is_tidy && (may_simplify || !has_terms_that_cancel(&program))).then_some(program)
        })
    }

    fn files(&self, name: &str, program: &Program) -> [(String, String); 3] {
        let file = format!("{name}.{}", if self.has_jumps { "tac" } else { "while" });
        let Handouts { sheet, solution } = self.subject.handouts(name, &file, program);
        let ending = if self.format == Format::Latex { "tex" } else { "md" };
        [
            (file, program.to_text(!self.has_jumps)),
            (format!("{name}-sheet.{ending}"), sheet.to_format(self.format)),
            (format!("{name}-solution.{ending}"), solution.to_format(self.format)),
        ]
    }
}

/// Nobody would write `y := x; z := x - y`.
fn has_terms_that_cancel(program: &Program) -> bool {
    let mut program = program.clone();
    let mut changes =
        |passes: &str| passes.parse::<Pipeline>().is_ok_and(|passes| passes.run(&mut program) == Ok(true));
    changes("gvn,fix(cp)");
    changes("algebra")
}

/// What a copied answer would keep of `program`: which variables each block has, by the order of their first use,
/// and no name, operator or literal.
fn outline(program: &Program) -> Vec<Vec<usize>> {
    let vars = program.vars();
    let place = |var| vars.iter().position(|&known| known == var).unwrap_or(0);
    let of_item = |(_, statement)| {
        let mut places = Vec::new();
        program.each_changed(statement, |var| places.push(place(var)));
        program.each_use(statement, |var| places.push(place(var)));
        places
    };
    program.statements().map(of_item).collect()
}
