import json
import sys

program = json.load(sys.stdin)
for function in program["functions"]:
    code = function["instrs"]
    used = {name for line in code for name in line.get("args", [])}
    kept = [line for line in code if "dest" not in line or line["dest"] in used]
    function["instrs"] = kept
json.dump(program, sys.stdout)
