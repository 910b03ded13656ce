//! The pipelines that have a name.

/// What `default` stands for. `fve` comes early, so that the rest do not work on unused code.
pub const DEFAULT_PIPELINE: &str = "fix(const,fve,cse,cp,hoist,dce,clean)";

/// What `full` stands for: the passes in an order that is tuned for few steps. It may improve between releases.
pub const FULL_PIPELINE: &str = concat!(
    // Tidy up, so that the sizes of callees are true, and then bring the code together.
    "branch,const,fix(cp,fve),hoist,sink,tail,accumulate,rotate,clean,inline,",
    // Use what each caller knows.
    "branch,const,gvn,fix(cp,fve),coalesce,inline(30),specialize,",
    // Work on the loops. One whose flag has just been decided can be rotated again.
    "lsr,rotate,clean,branch,algebra,lcm,fix(const,algebra,gvn,cp,fve),licm,",
    // Spell out the short loops, which gives their cells constant addresses.
    "unroll(1),clean,branch,fix(const,algebra,gvn,cp,fve),unroll(1),dse,promote,clean,vrp,fix(const,algebra,gvn,cp,fve),",
    // Copy the others.
    "unswitch,fix(coalesce),iv,unroll,rotate,clean,branch,fix(const,algebra,gvn,cp,fve),sink,lcm,licm,",
    // Drop the copies that are left.
    "cse,fix(coalesce),dce,clean"
);

macro_rules! tidy {
    () => {
        "branch,fix(const,algebra,gvn,cp,fve),fix(coalesce),clean"
    };
}

/// What `small` stands for: the passes in an order that is tuned for least size. It may improve between releases.
pub const SMALL_PIPELINE: &str = concat!(
    tidy!(),
    // Each of these adds code, and pays only if tidying up takes more away.
    concat!(",ifsmaller(tail,", tidy!(), ")"),
    concat!(",ifsmaller(inline(8),", tidy!(), ")"),
    concat!(",ifsmaller(inline,", tidy!(), ")"),
    concat!(",ifsmaller(unroll(1),", tidy!(), ",unroll(1),dse,promote,", tidy!(), ")"),
    concat!(",ifsmaller(rotate,", tidy!(), ")"),
    concat!(",ifsmaller(dse,iv,hoist,cse,", tidy!(), ")"),
);
