//! Bril's benchmarks, which are not part of this repository. `WHILEC_FOLDER` names their folder.

use crate::bril::check_folder;

#[test]
#[ignore = "needs a folder of Bril programs: run `just bril`"]
fn bril_programs_give_their_outputs_under_every_pipeline() {
    print!("{}", check_folder(&std::env::var("WHILEC_FOLDER").expect("WHILEC_FOLDER is set")));
}
