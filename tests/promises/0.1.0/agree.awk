# Usage: awk -f agree.awk RECORDED.csv ACTUAL.csv
# Succeeds if the tables have the same heading and shape, and their numbers agree to the tolerance.
# A number may be off by TOLERANCE times its size plus a tenth of the largest in its column, which
# is 100 times the default rtol, since errors add up over a run. FLOOR serves a column of zeros.
BEGIN { FS = ","; TOLERANCE = 1e-4; FLOOR = 1e-9 }

function size(x) { return x < 0 ? -x : x }
function is_number(text) { return text ~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$/ }
function differ(why) { print "line " FNR ": " why; failed = 1; exit }

# The wording of a failure's reason is not promised.
{ sub(/,failed: .*/, ",failed: ") }

FILENAME == ARGV[1] {
    recorded[++lines] = $0
    for (i = 1; i <= NF; i++)
        if (FNR > 1 && is_number($i) && size($i + 0) > largest[i])
            largest[i] = size($i + 0)
    next
}

{
    if (split(recorded[++seen], wanted) != NF)
        differ("'" $0 "' should be like '" recorded[seen] "'")
    for (i = 1; i <= NF; i++) {
        allowed = TOLERANCE * (size(wanted[i] + 0) + largest[i] / 10) + FLOOR
        if (FNR > 1 && is_number(wanted[i]))
            same = is_number($i) && size($i - wanted[i]) <= allowed
        else
            same = $i "" == wanted[i] ""
        if (!same)
            differ("column " i " is " $i ", and was " wanted[i])
    }
}

END {
    if (!failed && (seen != lines || lines < 2)) {
        print seen + 0 " lines, and there were " lines + 0
        failed = 1
    }
    exit failed
}
