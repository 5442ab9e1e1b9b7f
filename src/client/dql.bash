# shellcheck shell=bash
# Completion for dql, read from its own help.  In zsh, run bashcompinit first.
_dql() {
	local word=${COMP_WORDS[COMP_CWORD]} commands command='' earlier words
	commands=$("$1" --help | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p')
	for earlier in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		if [ -z "$command" ] && grep -qxF -e "$earlier" <<<"$commands"; then
			command=$earlier
		fi
	done

	if [ "${COMP_WORDS[COMP_CWORD - 1]}" = --format ]; then
		words='table csv json jsonl'
	elif [[ $word == -* ]]; then
		words=$("$1" ${command:+"$command"} --help | sed -n 's/^  ... \(--[a-z-]*\).*/\1/p')
	elif [ -z "$command" ]; then
		words=$commands
	fi
	# shellcheck disable=SC2207 # the words have no spaces, and zsh has no mapfile
	COMPREPLY=($(compgen -W "${words-}" -- "$word"))
}
complete -o default -F _dql dql
