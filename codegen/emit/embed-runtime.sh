#!/bin/sh
# Usage: embed-runtime.sh SOURCE_DIR FILE...
# Prints the C table of the files' texts that embed.h declares.
set -eu
cd "$1"
shift
printf '#include "codegen/emit/embed.h"\n\nconst RuntimeFile runtime_files[] = {\n'
for file in "$@"; do
    printf '{"%s",\n' "$file"
    sed -e 's/[\\"?]/\\&/g' -e 's/.*/"&\\n"/' "$file"
    printf '},\n'
done
printf '{0, 0}};\n'
