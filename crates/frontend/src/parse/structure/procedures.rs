//! Definitions of procedures and functions, and the one among them that may be the program itself.

use hashbrown::{HashMap, HashSet};

use super::{Outcome, Reader};
use crate::forms::refused::{EXITS, LOCAL_ARRAYS, NESTED_PROCEDURES};
use crate::names::normalized;
use crate::parse::builder::Builder;
use crate::parse::built_ins::BuiltIn;
use crate::parse::explain;
use crate::parse::frames::Part;
use crate::parse::header::{self, Header};
use crate::parse::link::link;
use crate::parse::scopes::Plan;
use crate::parse::token::{Kind, Token};
use crate::parse::types::check_type;
use crate::{Diagnostic, Node, Program, Signature, Statement, Var};

struct Definition {
    header: Header,
    signature: Signature,
}

#[derive(Default)]
pub(super) struct Definitions<'a> {
    done: Vec<(Definition, Builder<'a>)>,
    /// The one that is being read, with the builder of the main program.
    open: Option<(Definition, Builder<'a>)>,
    names: HashSet<String>,
    /// Whether the main program has more than definitions and declarations.
    has_statements: bool,
    /// Whether it declares a variable, which canonical text does only to guard a word such as `random`.
    pub declares_variables: bool,
    lengths: HashMap<String, u32>,
    /// An error that stands only if the plan holds: the procedure that it is in may be the program.
    misplaced: Option<Diagnostic>,
    /// The results of the procedure that is the program.
    results: Vec<Var>,
}

impl<'a> Definitions<'a> {
    #[inline]
    pub fn note_statement(&mut self, first: Token) {
        self.has_statements |=
            self.open.is_none() && !matches!(first.kind, Kind::Declare | Kind::Begin | Kind::OpenBrace);
    }

    pub fn note_variable(&mut self, name: &str) {
        self.declares_variables |= self.open.is_none() && BuiltIn::named(name).is_none();
    }

    pub fn builders(&self) -> impl Iterator<Item = &Builder<'a>> {
        self.done.iter().map(|(_, builder)| builder)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn note_array(&mut self, (name, length): (String, u32), if_local: Option<Token>) {
        self.lengths.insert(name, length);
        if let Some(name) = if_local {
            self.misplaced.get_or_insert(LOCAL_ARRAYS.at(name.span));
        }
    }

    pub fn note_exit(&mut self, word: Token) {
        if self.open.is_some() {
            self.misplaced.get_or_insert(EXITS.at(word.span));
        }
    }

    /// The whole program, from the builder of its main body.
    pub fn finish(self, mut main: Builder<'a>) -> Result<Program, Vec<Diagnostic>> {
        if let Some(error) = self.misplaced {
            return Err(vec![error]);
        }
        let shared = std::mem::take(&mut main.shared);
        let (mut free, labelling) = (shared.free_labels(), shared.labelling());
        let (mut procedures, mut modes) = (Vec::new(), Vec::new());
        for (Definition { header, signature }, builder) in self.done {
            procedures.push(builder.finish(&mut free, labelling.clone(), Some(signature))?);
            modes.push(header.parameters.iter().map(|&(_, is_result)| is_result).collect());
        }
        let mut program = main.finish(&mut free, labelling, None)?;
        (program.procedures, program.live_out) = (procedures, self.results.into());
        link(program, modes, &shared.called, shared.conventions)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn definition(&mut self) -> Outcome {
        let first = self.cursor.rest()[0];
        let (name, header) = header::read(self.source, &mut self.cursor)?;
        let is_nested = !self.frames.has_only_groups();
        if is_nested {
            self.findings.error(NESTED_PROCEDURES.at(name.span));
        }
        for &sort in &header.sorts {
            check_type(self.source, sort).map_or_else(|error| self.findings.error(error), drop);
        }
        let is_program = is_nested || self.phrases.builder.shared.plan.main == Some(name.span.start);
        self.open(if is_program { Part::Group } else { Part::Procedure }, first, None);
        let begun =
            if is_program { self.begin_program(&header) } else { self.begin_definition(name, header) };
        begun.unwrap_or_else(|error| self.findings.error(error));

        // Declarations may stand between the head and the body.
        while self.cursor.take_after_semicolons(Kind::Declare).is_some() {
            self.cursor.next -= 1;
            self.declaration(false).unwrap_or_else(|error| self.fail(error));
        }
        let has_is = self.cursor.take(Kind::Is).is_some();
        let closer = if self.cursor.take_after_semicolons(Kind::Begin).is_some() {
            Some(Kind::End)
        } else if self.cursor.take(Kind::OpenBrace).is_some() {
            Some(Kind::CloseBrace)
        } else if has_is {
            self.closers.procedures
        } else {
            self.findings.error(explain::expected("`is`", self.cursor.previous(), "fun f(a) is … end"));
            self.cursor.skip_faulty_phrase();
            None
        };
        self.frames.stack.last_mut().into_iter().for_each(|frame| frame.closer = closer);
        Ok(())
    }

    /// Its parameters are inputs, and its results are live at the end.
    fn begin_program(&mut self, header: &Header) -> Outcome {
        for &(name, is_result) in &header.parameters {
            let var = self.parameter(name)?;
            if is_result {
                self.definitions.results.push(var);
            }
        }
        Ok(())
    }

    fn parameter(&mut self, name: Token) -> Outcome<Var> {
        let depth = self.frames.stack.len();
        self.declare(name, self.cursor.next, depth, "parameter")?;
        self.phrases.builder.shared.depth = depth;
        self.phrases.builder.bind(name);
        let var = self.phrases.builder.declared(name);
        self.phrases.builder.fault.take().map_or(Ok(var), Err)
    }

    fn begin_definition(&mut self, name: Token, header: Header) -> Outcome {
        let own_name = normalized(name.text(self.source)).into_owned();
        let mut builder = Builder::new(self.source, std::mem::take(&mut self.phrases.builder.shared), 0);
        builder.has_only_locals = Some(header.has_bare_results);
        let main = std::mem::replace(&mut self.phrases.builder.0, builder);
        self.scopes.procedures.push(self.cursor.next..usize::MAX);

        let has_results = header.parameters.iter().any(|&(_, is_result)| is_result);
        let is_function = !has_results && !matches!(header.word.as_str(), "proc" | "procedure" | "void");
        let mut signature = Signature {
            result_type: None,
            name: own_name.clone(),
            span: name.span,
            is_function,
            parameters: Vec::new(),
            results: Vec::new(),
        };
        let outcome = self.declare_parameters(&header, &mut signature);
        self.definitions.open = Some((Definition { header, signature }, main));
        match self.definitions.names.insert(own_name) {
            true => outcome,
            false => Err(explain::repeated_name(self.source, name, "procedure")),
        }
    }

    /// In `f(a; a)` one name is both a value and a result, which then starts as that value.
    fn declare_parameters(&mut self, header: &Header, signature: &mut Signature) -> Outcome {
        let of_kind = |wanted: bool| {
            header
                .parameters
                .iter()
                .filter(move |parameter| parameter.1 == wanted)
                .map(|parameter| parameter.0)
        };
        let mut shared: HashSet<&str> =
            of_kind(true).filter(|_| header.has_bare_results).map(|name| name.text(self.source)).collect();
        signature.results = of_kind(true).map(|name| self.parameter(name)).collect::<Outcome<_>>()?;
        for name in of_kind(false) {
            if !shared.remove(name.text(self.source)) {
                signature.parameters.push(self.parameter(name)?);
                continue;
            }
            let builder = &mut self.phrases.builder;
            let (result, value) =
                (builder.var(name), builder.local(&self.scopes.fresh(&normalized(name.text(self.source)))));
            let start = Statement::Assign(result, builder.intern(Node::Var(value)));
            builder.block(start, None, name.span)?;
            signature.parameters.push(value);
        }
        Ok(())
    }

    pub(super) fn end_definition(&mut self) {
        let Some((definition, mut main)) = self.definitions.open.take() else { return };
        main.shared = std::mem::take(&mut self.phrases.builder.shared);
        let builder = std::mem::replace(&mut self.phrases.builder.0, main);
        self.scopes.procedures.last_mut().into_iter().for_each(|tokens| tokens.end = self.cursor.next);
        let Header { word, has_modes, has_bare_results, .. } = &definition.header;
        if word == "procedure" && !has_modes && !has_bare_results && builder.has_globals() {
            self.findings.note(
                "the names that this procedure does not declare are read as globals",
                definition.signature.span,
                "declare its locals with `var`; or write `procedure f(a; r)`, in which every name is local",
            );
        }
        self.definitions.done.push((definition, builder));
    }

    pub(super) fn note_if_nothing_runs(&mut self) {
        if let Some((first, _)) = self.definitions.done.first().filter(|_| !self.definitions.has_statements) {
            let help = "call a procedure at the end of the file, or name one `main` and let nothing call it";
            self.findings.note(
                "this file only defines procedures, so a run does nothing",
                first.signature.span,
                help,
            );
        }
    }

    /// What another reading should go by, if this one has lacked any of it.
    pub(super) fn better_plan(&mut self) -> Option<Plan> {
        if self.findings.has_errors() {
            return None;
        }
        let (shared, Definitions { done, has_statements, lengths, .. }) =
            (&self.phrases.builder.shared, &self.definitions);
        let is_program = |definition: &&Definition| {
            let is_alone = done.len() == 1 && !definition.header.has_bare_results;
            !has_statements
                && (definition.signature.name == "main" || is_alone)
                && !shared.called.contains_key(&definition.signature.name)
        };
        let main = done
            .iter()
            .map(|(definition, _)| definition)
            .find(is_program)
            .map(|definition| definition.signature.span.start);
        let plan = match (shared.plan.main, main) {
            (None, Some(_)) => Plan { main, ..Plan::default() },
            (main, _) => Plan {
                main,
                renamed: self.scopes.renamings(),
                lengths: if done.is_empty() { HashMap::new() } else { lengths.clone() },
                built_ins: self.built_ins(),
            },
        };
        (plan != shared.plan).then_some(plan)
    }
}
