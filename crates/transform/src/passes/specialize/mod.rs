//! `specialize`: fits procedures to their [`calls`], in two steps.
//!
//! 1. Calls that pass other constants than the rest get a [copy](copies) of the procedure.
//! 2. A parameter that is the same constant at every call becomes a local. One that is not used goes, and so does a
//!    result that no call uses.
//!
//! ```text
//! fun f(v, k, w) is return v * k end; print f(a, 2, b)    =>    fun f(v) is k := 2; return v * k end; print f(a)
//! ```

mod calls;
mod copies;

use hashbrown::HashMap;
use whilec_frontend::{Edits, Flow, Id, Node, Pos, Program, Signature, Statement};

use self::calls::{Argument, Usage};
use crate::Remarks;

/// What is to become of a procedure.
struct Fit {
    /// For each parameter and each result, whether it stays.
    parameters: Vec<bool>,
    results: Vec<bool>,
    /// The constant of each parameter that has one, by its place.
    constants: Vec<(usize, i64)>,
}

pub(crate) fn specialize_procedures(program: &mut Program, remarks: &mut Remarks) -> bool {
    // Anything may call the functions of a library.
    if program.is_library() {
        return false;
    }
    let has_copied = copies::copy_for_constants(program, remarks);
    let mut fits = HashMap::new();
    for (index, usage) in calls::usages(program) {
        fits.extend(fit(&program.procedures()[index], &usage, remarks).map(|fit| (index, fit)));
    }
    if fits.is_empty() {
        return has_copied;
    }
    for index in 0..program.procedures().len() {
        let mut body = program.procedures()[index].clone();
        let has_calls = fit_calls(&mut body, &fits);
        fits.get(&index).into_iter().for_each(|fit| fit_procedure(&mut body, fit));
        if has_calls || fits.contains_key(&index) {
            program.set_procedure(index, body);
        }
    }
    fit_calls(program, &fits);
    true
}

/// `None` if `body` is to stay as it is.
fn fit(body: &Program, usage: &Usage, remarks: &mut Remarks) -> Option<Fit> {
    let (signature, start) = (body.signature()?, Pos::new(0));
    let mut fit = Fit { parameters: Vec::new(), results: Vec::new(), constants: Vec::new() };
    for (place, &parameter) in signature.parameters.iter().enumerate() {
        let about = || format!("the parameter {} of {}", body.name(parameter), signature.name);
        let may_fail = usage.calls.iter().any(|call| call.arguments[place] == Argument::MayFail);
        let constant = usage.constant(place);
        if !usage.is_used[place] && may_fail {
            remarks.near_miss(body, start, || {
                format!("kept {}: it is not used, but an argument may fail", about())
            });
        } else if !usage.is_used[place] {
            remarks.edit(body, start, || format!("dropped {}: it is not used", about()));
        } else if let Some(value) = constant {
            let literal = body.type_of(parameter).literal(value);
            remarks.edit(body, start, || format!("made a local of {}: every call passes {literal}", about()));
            fit.constants.push((place, value));
        }
        fit.parameters.push(may_fail || (usage.is_used[place] && constant.is_none()));
    }
    let may_fail = |(_, block)| matches!(block, Statement::Return(Some(value)) if body.may_fail(value));
    let may_lack_result = signature.result_type.is_some() && Flow::of(body).may_end_without_value(body);
    let can_drop_results = !may_lack_result && !body.statements().any(may_fail);
    for place in 0..signature.result_count() {
        let is_used = usage.calls.iter().any(|call| call.uses_result.get(place) == Some(&true));
        let about = || match signature.results.get(place) {
            Some(&result) => format!("the result {} of {}", body.name(result), signature.name),
            None => format!("the result of {}", signature.name),
        };
        if !is_used && can_drop_results {
            remarks.edit(body, start, || format!("dropped {}: no call uses it", about()));
        } else if !is_used {
            remarks.near_miss(body, start, || {
                format!("kept {}: no call uses it, but giving it may fail", about())
            });
        }
        fit.results.push(is_used || !can_drop_results);
    }
    fit.parameters.iter().chain(&fit.results).any(|stays| !stays).then_some(fit)
}

/// Those of `all` that stay.
fn kept<T: Copy>(all: &[T], stay: &[bool]) -> Vec<T> {
    all.iter().zip(stay).filter(|(_, stays)| **stays).map(|(&element, _)| element).collect()
}

fn fit_procedure(body: &mut Program, fit: &Fit) {
    let (mut signature, mut edits) =
        (body.signature().expect("a procedure has a head").clone(), Edits::default());
    for &(place, value) in &fit.constants {
        let parameter = signature.parameters[place];
        let literal = body.literal(body.type_of(parameter), value).expect("a call has passed it");
        edits.insert_before(Pos::new(0), body.new_item(Pos::new(0), Statement::Assign(parameter, literal)));
    }
    if signature.is_function && !fit.results[0] {
        (signature.is_function, signature.result_type) = (false, None);
        for pos in body.positions() {
            if let Statement::Return(Some(_)) = body.statement(pos) {
                body.set_statement(pos, Statement::Return(None));
            }
        }
    }
    let Signature { parameters, results, .. } = &mut signature;
    (*parameters, *results) = (kept(parameters, &fit.parameters), kept(results, &fit.results));
    body.set_signature(signature);
    body.apply(edits);
}

/// Says whether `caller` has any call of a procedure that changes.
fn fit_calls(caller: &mut Program, fits: &HashMap<usize, Fit>) -> bool {
    let mut has_any = false;
    for pos in caller.positions() {
        let (block, Some(call)) = (caller.statement(pos), caller.statement(pos).expr()) else { continue };
        let (Node::Call(name, arguments), Some(fit)) =
            (caller.node(call), caller.callee(call).and_then(|callee| fits.get(&callee.index)))
        else {
            continue;
        };
        let call = Node::Call(name, caller.intern_list(kept(&caller.list(arguments), &fit.parameters)));
        let (call, mut receivers) = (caller.intern(call), Vec::new());
        caller.each_defined(block, |var| receivers.push(var));
        let fitted = match kept(&receivers, &fit.results)[..] {
            [] => Statement::Call(call),
            [receiver] => Statement::Assign(receiver, call),
            ref several => {
                let list = Vec::from_iter(several.iter().map(|&var| caller.intern(Node::Var(var))));
                Statement::CallInto(caller.intern_list(list).expect("there are several"), call)
            }
        };
        caller.set_statement(pos, fitted);
        has_any = true;
    }
    has_any
}
