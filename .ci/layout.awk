# Reads the names of the C files, one to a line, and prints each fault of layout.
#
# A file may include its own folder and the layers before its own. Folders that share a layer do not
# include each other. There are two stricter rules: runtime/ includes only itself, since it is pasted
# into standalone C; and cli/ and python/ reach only engine/ and base/, even by way of other headers,
# so that neither can do what another client of the library cannot.
BEGIN {
    layers = split("runtime;base;parser;codegen/graph;" \
        "codegen/model codegen/structure codegen/safeguards codegen/linear;" \
        "codegen/sbml codegen/program;codegen/emit;codegen/package codegen/jit;engine;cli python", members, ";")
    for (layer = 1; layer <= layers; layer++)
        for (k = split(members[layer], folders, " "); k > 0; k--)
            layer_of[folders[k]] = layer
}

function fault(place, message) {
    print place ": " message
    faults++
}

function folder_of(path,    names) {
    split(path, names, "/")
    return names[1] == "codegen" ? names[1] "/" names[2] : names[1]
}

function may_include(from, to) {
    return from == to || (to in layer_of && layer_of[to] < layer_of[from] &&
                          !(from == "base" && to == "runtime"))
}

function note_include(file, number, text,    header, from) {
    header = text
    sub(/^[^"<]*["<]/, "", header)
    sub(/[">].*/, "", header)
    from = folder_of(file)
    if (header == "config.h" && from != "runtime" || text !~ /include *"/ && !(folder_of(header) in layer_of))
        return
    if (header ~ /\.\./ || !(folder_of(header) in layer_of))
        fault(file ":" number, "name " header " by its path from the root, in one of the layers")
    else if (!may_include(from, folder_of(header)))
        fault(file ":" number, from "/ may not include " header)
    includes[file] = includes[file] " " header
}

# Follows the includes that a client can reach, and reports each one that leads behind the library.
function follow(file, origin,    count, headers, k) {
    if (followed[file]++)
        return
    count = split(includes[file], headers, " ")
    for (k = 1; k <= count; k++) {
        if (folder_of(headers[k]) ~ /^(engine|base)$/)
            follow(headers[k], origin)
        else if (folder_of(headers[k]) != folder_of(origin))
            fault(file, "brings " headers[k] " into " (file == origin ? folder_of(origin) "/" : origin))
    }
}

{
    files[NR] = file = $0
    is_product = folder_of(file) !~ /^(tests|bench|examples)$/
    if (is_product && !(folder_of(file) in layer_of))
        fault(file, "its folder has no place among the layers of .ci/layout.awk")
    if ((getline text <file) <= 0 || text !~ /^\/\*/)
        fault(file ":1", "open the file with a comment that says what it does and why")
    close(file)
    for (number = 1; is_product && (getline text <file) > 0; number++)
        if (text ~ /^ *# *include *["<]/)
            note_include(file, number, text)
    close(file)
}

END {
    for (i = 1; i <= NR; i++)
        if (folder_of(files[i]) ~ /^(cli|python)$/)
            follow(files[i], files[i])
    exit faults > 0 || NR == 0
}
