# Lines of "problem solver rtol error microseconds" to a Markdown table of each solver's least time
# at the errors `loose` and `tight`, with stiffc's lead over the fastest of the others. SUNDIALS sets
# no lead, since Debian builds it without optimisation.
function cell(time) { return time == "" ? "none" : sprintf(time < 100 ? "%.1f" : "%.0f", time) }

{
    if (!($1 in seen)) { seen[$1]; problems[++problem_count] = $1 }
    for (e = 1; e <= 2; e++)
        if ($4 <= (e == 1 ? loose : tight) + 0 && (best[$1, $2, e] == "" || $5 < best[$1, $2, e]))
            best[$1, $2, e] = $5 + 0
}

END {
    solver_count = split("stiffc " peers, solvers)
    printf "| problem | error |"
    for (s = 1; s <= solver_count; s++) printf " %s |", solvers[s]
    printf " lead |\n| --- | --- |"
    for (s = 0; s <= solver_count; s++) printf " ---: |"
    print ""
    for (p = 1; p <= problem_count; p++) {
        for (e = 1; e <= 2; e++) {
            printf "| %s | %s |", problems[p], e == 1 ? loose : tight
            fastest = ""
            for (s = 1; s <= solver_count; s++) {
                time = best[problems[p], solvers[s], e]
                printf " %s |", cell(time)
                if (s > 1 && solvers[s] !~ /^(CVODE|IDA)/ && time != "" && (fastest == "" || time < fastest)) fastest = time
            }
            ours = best[problems[p], "stiffc", e]
            if (ours == "" || fastest == "") { print " - |"; left_out++; continue }
            printf " %.2f |\n", fastest / ours
            logs += log(fastest / ours)
            cells++
        }
    }
    if (cells) printf "\nGeometric mean of the lead over %d cells: %.2f", cells, exp(logs / cells)
    print !cells ? "" : left_out ? " (" left_out " left out, where one side never met the error)." : "."
}
