#!/bin/sh
# Takes an `alloc` for a copy of an earlier one in the function that has the same type and size.
awk -F '"' '
    /"instrs"/ { split("", first) }
    /"op":"alloc"/ {
        key = substr($0, index($0, "\"type\""))
        if (key in first) {
            sub(/"alloc"/, "\"id\"")
            sub(/"args":\[[^]]*\]/, "\"args\":[\"" first[key] "\"]")
        } else {
            first[key] = $8
        }
    }
    { print }
'
