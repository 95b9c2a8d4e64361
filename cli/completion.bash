# Bash completion for stiffc. The commands, the flags and the methods come from the program itself.

_stiffc_methods() {
    "$1" methods 2>/dev/null | sed -n 's/^\([a-z][a-z0-9-]*\)  .*/\1/p' | grep -vx method
}

_stiffc() {
    local program=$1 word=$2 previous=$3 command='' choices='' commands other
    commands=$("$program" --help 2>/dev/null | sed -n '/^commands/,/^$/s/^  \([a-z]*\) .*/\1/p')
    for other in $commands; do
        [[ ${COMP_WORDS[1]} == "$other" && $COMP_CWORD -gt 1 ]] && command=$other
    done
    COMPREPLY=()
    case $previous in
    --method | stability) choices=$(_stiffc_methods "$program") ;;
    --adapter) choices='sundials gsl' ;;
    --linear) choices='auto written table band klu gmres' ;;
    --log) choices='x y xy none' ;;
    --aspect) choices='equal free' ;;
    --start) choices='initial steady cycle' ;;
    --noise) choices='absolute proportional log' ;;
    --mesh) choices='uniform shishkin' ;;
    -o | --coefficients | --from | --profiles | --waterfall | --residuals | --correlations | \
        --save | --simulations)
        mapfile -t COMPREPLY < <(compgen -f -- "$word") ;;
    *)
        if [[ $word == -* ]]; then
            choices=$("$program" ${command:+"$command"} --help 2>/dev/null |
                sed -n 's/^  \(-.\{18\}\).*/\1/p' | tr ', ' '\n' | grep '^-' | sort -u)
        else
            mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -X '!*.ode' -- "$word"
                compgen -f -X '!*.*ml' -- "$word")
            [[ $command == fit ]] && mapfile -t COMPREPLY < <(compgen -f -- "$word")
            [[ $COMP_CWORD -eq 1 ]] && choices=$commands
        fi
        ;;
    esac
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o filenames -F _stiffc stiffc
