//! Three-address code that is cut into functions, by markers or by bare labels.
//!
//! ```text
//! func_begin twice                 fun twice(n) is
//! param n                            var t0;
//! t0 = n + n                         t0 := n + n;
//! return t0                  =>      return t0
//! func_end twice                   end;
//! func_begin main                  x := twice(4)
//! param 4
//! x = call twice, 1
//! func_end main
//! ```
//!
//! The statements are those that the WHILE grammar knows. Each body is first read alone, which shows its
//! [`scopes`]. Then the whole is written with heads and declarations, and read again.

mod decaf;
mod outline;
mod scopes;

use hashbrown::{HashMap, HashSet};

use self::decaf::Change;
pub(super) use self::outline::is_marker_word;
use self::outline::{Function, Line, is_main};
use self::scopes::{Body, Calls, infer_globals, refuse_result_registers, variables};
use super::translation::Translation;
use crate::names::normalized;
use crate::parse::counted_jumps::counted_jumps;
use crate::parse::explain::{error, repeated_name};
use crate::parse::token::{Kind, Token};
use crate::parse::{Conventions, lexer, read_while};
use crate::{Diagnostic, Errors, Parsed, Program, Span};

/// How many notes on parameters a file gets.
const MAX_NOTES: usize = 5;

/// `None` if `source` has no such functions.
pub(super) fn read(source: &str, conventions: Conventions) -> Option<Result<Parsed, Errors>> {
    let tokens = lexer::lex(source).ok()?.tokens;
    let lines = outline::lines(source, &tokens);
    let functions = match outline::functions(source, &lines) {
        Ok(functions) if functions.is_empty() => return None,
        Ok(functions) => functions,
        Err(error) => return Some(Err(error.into())),
    };
    // Whether a marker counts as a statement is anyone's guess.
    if let Some(number) = counted_jumps(source, &tokens).first() {
        let (message, help) = (
            "a jump cannot count statements in a file with functions",
            "number the lines, or jump to a name",
        );
        return Some(Err(error(message, number.span, "no line has this number", help).into()));
    }
    Some(File { source, lines, conventions }.read(functions))
}

struct File<'a> {
    source: &'a str,
    lines: Vec<Line<'a>>,
    conventions: Conventions,
}

impl File<'_> {
    fn read(mut self, mut functions: Vec<Function>) -> Result<Parsed, Errors> {
        let outside = self.lines_outside(&functions);
        let top = self.read_alone(|out| outside.iter().for_each(|&at| self.write_line(out, at)))?;
        let mut bodies = self.bodies(&mut functions)?;
        let mut globals: HashSet<String> = variables(&top).map(String::from).collect();
        globals
            .extend(self.lines.iter().flat_map(|&line| self.globals_of(line)).map(|&name| self.name(name)));

        let arities = arities(&top, &bodies);
        let main = functions.iter().position(|function| is_main(self.source, function.name));
        // A `main` that is called is a procedure like any other.
        let program = main.filter(|&main| !arities.contains_key(&bodies[main].name));
        if let Some(main) = main {
            self.check_main(&functions, main, program.is_some())?;
        }
        refuse_result_registers(&bodies)?;
        let mut notes = Vec::new();
        for (index, body) in bodies.iter_mut().enumerate() {
            if body.parameters.is_none() && Some(index) != program {
                notes.extend(body.infer_parameters(arities.get(&body.name).copied(), &globals)?);
            }
        }
        notes.truncate(MAX_NOTES);
        notes.extend(infer_globals(&bodies, program, &mut globals));
        if let Some(note) = decaf::order_of_arguments(self.source, &self.lines) {
            self.conventions.reverses_arguments = true;
            let has_order = |body: &Body| body.parameters.as_ref().is_some_and(|names| names.len() > 1);
            notes.extend(bodies.iter().any(has_order).then_some(note));
        }

        let mut translation = Translation::new(self.source);
        for (index, (function, body)) in functions.iter().zip(&bodies).enumerate() {
            if Some(index) != program {
                self.write_procedure(&mut translation, function, body, &globals);
            }
        }
        outside.iter().for_each(|&at| self.write_line(&mut translation, at));
        match (program, main) {
            (Some(main), _) => self.write_body(&mut translation, &functions[main]),
            (None, Some(main)) if top.symbols.texts.find(&bodies[main].name).is_none() => {
                translation.write(bodies[main].span, &format!("call {}()", bodies[main].name))
            }
            _ => {}
        }
        let mut parsed = translation.read(|text| read_while(text, self.conventions))?;
        parsed.warnings.extend(notes);
        Ok(parsed)
    }

    fn check_main(&self, functions: &[Function], main: usize, is_program: bool) -> Result<(), Diagnostic> {
        if let Some(second) =
            functions[main + 1..].iter().find(|function| is_main(self.source, function.name))
        {
            return Err(repeated_name(self.source, second.name, "function"));
        } else if !is_program && functions[main].body.end == self.lines.len() {
            let message = "`main` is called, and nothing shows whether that is inside it or after its end";
            return Err(error(
                message,
                functions[main].name.span,
                "defined here",
                "end it with `end function`",
            ));
        }
        Ok(())
    }

    fn name(&self, token: Token) -> String {
        normalized(token.text(self.source)).into()
    }

    /// The names of a line `global x, y`.
    fn globals_of<'l>(&self, line: Line<'l>) -> impl Iterator<Item = &'l Token> + use<'l> {
        let is_list = line.starts_with(self.source, "global")
            && line.words.iter().all(|word| matches!(word.kind, Kind::Name | Kind::Comma));
        line.words.iter().skip(1).filter(move |word| is_list && word.kind == Kind::Name)
    }

    fn lines_outside(&self, functions: &[Function]) -> Vec<usize> {
        let starts = functions.iter().map(|function| function.lines.start).chain([self.lines.len()]);
        let ends = [0].into_iter().chain(functions.iter().map(|function| function.lines.end));
        ends.zip(starts).flat_map(|(end, next_start)| end..next_start).collect()
    }

    /// What `write` writes, as a program of its own.
    fn read_alone(&self, write: impl FnOnce(&mut Translation<'_>)) -> Result<Program, Errors> {
        let mut translation = Translation::new(self.source);
        write(&mut translation);
        translation.read(|text| read_while(text, self.conventions)).map(|parsed| parsed.program)
    }

    /// Reads each function alone. The first `param`s of one declare its parameters, if no call takes them.
    fn bodies(&self, functions: &mut [Function]) -> Result<Vec<Body>, Errors> {
        let known = |function: &Function| {
            Some((function.name.text(self.source), function.parameters.as_ref()?.len()))
        };
        let known: HashMap<&str, usize> = functions.iter().filter_map(known).collect();
        let mut bodies = Vec::new();
        for function in functions {
            let mut program = self.read_alone(|out| self.write_body(out, function))?;
            let first_params = self.lines[function.body.clone()].iter().map_while(|line| match line.words {
                [word, name] if (word.kind, name.kind) == (Kind::Param, Kind::Name) => Some(*name),
                _ => None,
            });
            let declaring = Vec::from_iter(first_params.take(Calls::of(&program, &known).unused_params));
            if !declaring.is_empty() && function.parameters.as_ref().is_none_or(Vec::is_empty) {
                function.body.start += declaring.len();
                function.parameters = Some(declaring);
                program = self.read_alone(|out| self.write_body(out, function))?;
            }
            let mut declared = HashSet::new();
            for words in self.lines[function.body.clone()].iter().map(|line| line.words) {
                if words.first().is_some_and(|first| first.kind == Kind::Declare) {
                    let named =
                        words.windows(2).filter(|pair| matches!(pair[0].kind, Kind::Declare | Kind::Comma));
                    declared.extend(named.map(|pair| self.name(pair[1])));
                }
            }
            let parameters =
                function.parameters.as_ref().map(|names| names.iter().map(|&name| self.name(name)).collect());
            bodies.push(Body {
                name: self.name(function.name),
                span: function.name.span,
                program,
                parameters,
                declared,
            });
        }
        Ok(bodies)
    }

    fn write_procedure(
        &self,
        out: &mut Translation<'_>,
        function: &Function,
        body: &Body,
        globals: &HashSet<String>,
    ) {
        out.write(
            body.span,
            &format!("fun {}({}) {{\n", body.name, body.parameters.as_deref().unwrap_or_default().join(", ")),
        );
        let locals = Vec::from_iter(body.undeclared().filter(|&name| !globals.contains(name)));
        if !locals.is_empty() {
            out.write(body.span, &format!("var {};\n", locals.join(", ")));
        }
        self.write_body(out, function);
        out.write(body.span, "}\n");
    }

    /// A jump may go to the number of the line that ends the function.
    fn write_body(&self, out: &mut Translation<'_>, function: &Function) {
        function.body.clone().for_each(|at| self.write_line(out, at));
        if let Some(number) =
            self.lines[function.body.end..function.lines.end].first().and_then(|line| line.number)
        {
            out.write(number.span, &format!("{}:\n", number.text(self.source)));
        }
    }

    fn write_line(&self, out: &mut Translation<'_>, at: usize) {
        let whole = self.lines[at].extent;
        match decaf::change(self.source, &self.lines, at) {
            _ if self.globals_of(self.lines[at]).next().is_some() => return,
            Change::Drop => return,
            Change::Keep => out.copy(whole),
            Change::Replace(word, replacement) => {
                out.copy(Span { end: word.start, ..whole });
                out.write(word, replacement);
                out.copy(Span { start: word.end, ..whole });
            }
        }
        out.write(Span { start: whole.end, ..whole }, "\n");
    }
}

/// For each name that is called, how many arguments its first call has.
fn arities(top: &Program, bodies: &[Body]) -> HashMap<String, usize> {
    let known = bodies
        .iter()
        .filter_map(|body| Some((body.name.as_str(), body.parameters.as_ref()?.len())))
        .collect();
    let mut arities = HashMap::new();
    for program in bodies.iter().map(|body| &body.program).chain([top]) {
        for (callee, count) in Calls::of(program, &known).arities {
            arities.entry_ref(callee).or_insert(count);
        }
    }
    arities
}
