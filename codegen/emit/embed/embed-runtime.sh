#!/bin/sh
# Usage: embed-runtime.sh SOURCE_DIR FILE...
# Prints the C table of the files' texts that embed.h declares. The C compiler does not see every line
# of those texts when it builds stiffc, so what it would miss is checked here.
set -eu
cd "$1"
shift

for file in "$@"; do
    case $file in
    runtime/*) head -n 1 "$file" | grep -q '^/\*' || {
        echo "$file:1: error: a runtime file must open with a comment" >&2
        exit 1
    } ;;
    esac
    sed -n 's/^#include "\(runtime\/.*\)"/\1/p' "$file" | while read -r header; do
        case " $* runtime/core/model.h " in
        *" $header "*) ;;
        *)
            echo "$file: error: it includes $header, which Makefile.am does not embed" >&2
            exit 1
            ;;
        esac
    done
done

printf '#include "codegen/emit/embed/embed.h"\n#include "codegen/emit/members.h"\n\n'

# A misspelt member of the model, or a misspelt feature, is an undeclared name here.
grep -Hno 'SC_\(MODEL\|WITH\)([A-Za-z0-9_]*)' "$@" | grep -v 'SC_WITH(\(id\|feature\))' |
    sed -e 's/SC_MODEL(/MODEL_/; s/SC_WITH(/FEATURE_/' \
        -e 's/\(.*\):\(.*\):\(.*\))/#line \2 "\1"\n_Static_assert(\3 >= 0, "");/'

printf '\nconst RuntimeFile runtime_files[] = {\n'
for file in "$@"; do
    printf '{"%s",\n' "$file"
    sed -e 's/[\\"?]/\\&/g' -e 's/.*/"&\\n"/' "$file"
    printf '},\n'
done
printf '{0, 0}};\n'
