#!/bin/sh
# Writes the C source of the table in server/http/embedded.h. Each argument is PATH=FILE: where to serve it, and what.
set -eu

echo '#include "server/http/embedded.h"'
table=
count=0
for pair in "$@"; do
    file=${pair#*=}
    name=embedded_$((count += 1))
    sum=$(cksum <"$file")
    printf '__asm__(".pushsection .rodata\\n%s: .incbin \\"%s\\"\\n%s_end:\\n.popsection");\n' "$name" "$file" "$name"
    printf 'extern const char %s[] __attribute__((visibility("hidden")));\n' "$name" "${name}_end"
    table="$table {\"${pair%%=*}\", \"\\\"${sum% *}-${sum#* }\\\"\", $name, ${name}_end},"
done
printf 'const embedded_file embedded_files[] = {%s {0}};\n' "$table"
