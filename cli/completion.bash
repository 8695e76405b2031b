# Bash completion for gpusa. Commands and options come from the program's own --help.

_gpusa() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=
  local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]}
  if ((COMP_CWORD == 1)); then
    words="$("$program" --help | sed -n '/^Subcommands:/I,/^$/s/^  \([a-z][a-z]*\) .*/\1/p') --help --version"
  elif [[ $current == -* ]]; then
    words=$("$program" "$command" --help 2>/dev/null | grep -oE -- '^ +(-[a-z], *)?--[a-z-]+' | grep -oE -- '--.*')
  elif [[ $previous == --device ]]; then
    words="auto cpu cuda"
  elif [[ $previous == --* ]]; then
    words=$("$program" "$command" --help 2>/dev/null | sed -n "s/^ *$previous [A-Z]*:{\([^}]*\)}.*/\1/p" | tr , ' ')
  elif [[ $command == export ]] && ((COMP_CWORD == 3)); then
    words="sa lcp bwt text"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _gpusa gpusa
