# Bash completion for gpusa. Commands and options come from the program's own --help.

_gpusa() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=
  local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]}
  local -a path=("$command")
  if [[ $command == *bwa* || $command == ropebwt3 ]]; then
    path+=("${COMP_WORDS[2]:-}")
  fi
  if ((COMP_CWORD <= ${#path[@]})); then
    words=$("$program" "${COMP_WORDS[@]:1:COMP_CWORD-1}" --help | sed -n '/^Subcommands:/I,/^$/s/^  \([A-Za-z][-A-Za-z0-9]*\) .*/\1/p')
    words+=" --help --version"
  elif [[ $current == -* ]]; then
    words=$("$program" "${path[@]}" --help 2>/dev/null | grep -oE -- '^ +(-[a-z0-9], *)?--[A-Za-z,-]+' | grep -oE -- '--[^,]*')
  elif [[ $previous == --device ]]; then
    words="auto cpu cuda"
  elif [[ $previous == --* ]]; then
    words=$("$program" "${path[@]}" --help 2>/dev/null | sed -n "s/^ *$previous [A-Z]*:{\([^}]*\)}.*/\1/p" | tr , ' ')
  elif [[ $command == export ]] && ((COMP_CWORD == 3)); then
    words="sa lcp bwt text"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _gpusa gpusa
