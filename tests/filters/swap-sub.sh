#!/bin/sh
# Swaps the operands of each `sub`. whilec writes one instruction of JSON on a line.
sed -E 's/("op":"sub".*"args":\[)("[^"]*"),("[^"]*")/\1\3,\2/'
