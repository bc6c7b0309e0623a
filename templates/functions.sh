# shellcheck shell=sh disable=SC2154
# Every step runs twice. The first pass only checks, and lists what is in the way; the second writes.

refuse() {
  printf '%s: %s\n' "$1" "$2" >&2
  [ "$pass" = check ] || exit 1
  refused=yes
}

present() { [ -e "$1" ] || [ -L "$1" ]; }

# Succeeds if a folder on the way from $1 to the path $2 is a link.
behind_link() {
  way=$2
  while [ "${way%/*}" != "$way" ]; do
    way=${way%/*}
    if [ -L "$1/$way" ]; then return 0; fi
  done
  return 1
}

# Starts a step: rule, source, target.
step() {
  rule=$1 source=$2 target=$3 from=$archive/$2 to=$out/$3
  draft=${to%/*}/.migrate-0000000000000000.part
  if behind_link "$out" "$target"; then refuse "$target" 'a folder above it is a link'; fi
  if [ "$pass" = write ]; then
    [ -d "${to%/*}" ] || mkdir -p "${to%/*}"
    if present "$draft"; then rm -f "$draft"; fi
  fi
}

# Puts files and folders on the disk, or stops. See main for the choice of $flusher.
flush() {
  case $flusher in
    sync) sync "$@" ;;
    migrate) "$migrate" flush "$@" ;;
  esac || {
    rm -f "$draft"
    refuse "$target" 'could not be flushed to the disk; mend the cause, and run the script again'
  }
}

# Gives the finished draft its name, which must be free. It is flushed first, because a lost write is reported only once.
publish() {
  if present "$to"; then refuse "$target" 'already exists'; fi
  flush "$draft"
  ln "$draft" "$to" 2>/dev/null || mv "$draft" "$to"
  rm -f "$draft"
}

# Adds the finished file to the manifest. $cells replaces names that need quoting there.
record() {
  if [ "$pass" = write ]; then
    sum=n/a
    if [ -n "$sha256" ]; then sum=$($sha256 <"$to"); fi
    [ -n "$cells" ] || cells=${source:-n/a}$tab$target$tab${rule:-n/a}
    printf '%s\t%s\t%s\n' "$cells" "$(($(wc -c <"$to")))" "${sum%% *}" >>"$manifest"
  fi
  cells='' planned=''
}

# Checks the source against its planned size $1, and against its checksum $planned if there is one. Succeeds if the target is still to be made.
pending() {
  if [ ! -f "$from" ] || [ ! -r "$from" ]; then
    refuse "$source" 'is missing or cannot be read'
  elif [ "$(($(wc -c <"$from")))" != "$1" ]; then
    refuse "$source" 'has changed since the plan was made'
  elif [ -n "$planned" ] && [ -n "$sha256" ] && [ "$($sha256 <"$from")" != "$planned  -" ]; then
    refuse "$source" 'has changed since the plan was made'
  elif present "$to"; then
    cmp -s "$from" "$to" || refuse "$target" 'already exists, with other content'
  else
    [ "$pass" = write ]
    return
  fi
  return 1
}

copy_to_draft() {
  cat <"$from" >"$draft"
  if [ -x "$from" ]; then chmod +x "$draft" 2>/dev/null || :; fi
  touch -r "$from" "$draft" 2>/dev/null || :
}

# The four ways to transfer a file: rule, size, source, target.
copy() {
  step "$1" "$3" "$4"
  if pending "$2"; then
    copy_to_draft
    publish
  fi
  record
}

hardlink() {
  step "$1" "$3" "$4"
  if pending "$2"; then ln "$from" "$to"; fi
  record
}

symlink() {
  step "$1" "$3" "$4"
  if pending "$2"; then
    up='' way=${to%/*}
    until case $from in "$way"/*) true ;; *) false ;; esac do up=../$up way=${way%/*}; done
    ln -s "$up${from#"$way"/}" "$to"
  fi
  record
}

move() {
  step "$1" "$3" "$4"
  if [ -L "$to" ] || [ -L "$from" ] || behind_link "$archive" "$source"; then
    refuse "$source" 'it or its target is reached through a link'
  elif present "$from" || [ ! -f "$to" ]; then
    [ "$flusher" != none ] || refuse "$source" 'this sync cannot flush a file, so moving it needs the migrate command'
    # A copy that is already there may never have reached the disk, so it is made anew.
    if [ "$pass" = write ] && cmp -s "$from" "$to"; then rm -f "$to"; fi
    if pending "$2"; then
      if ! ln "$from" "$to" 2>/dev/null; then
        cp -p "$from" "$draft" 2>/dev/null || { rm -f "$draft"; copy_to_draft; }
        cmp -s "$from" "$draft" || refuse "$source" 'its copy does not read back the same'
        publish
        way=$to
        until [ "$way" = "$out" ]; do way=${way%/*} && flush "$way"; done
      fi
      rm -f "$from"
    fi
  elif [ "$(($(wc -c <"$to")))" != "$2" ]; then
    refuse "$target" 'already exists, with other content'
  fi
  way=$source
  while [ "$pass" = write ] && [ "${way%/*}" != "$way" ]; do
    way=${way%/*}
    rmdir "$archive/$way" 2>/dev/null || ! present "$archive/$way" || break
  done
  record
}

# Makes the target from what the command in the arguments prints.
produce() {
  if present "$to"; then
    "$@" | cmp -s - "$to" || refuse "$target" 'already exists, with other content'
  elif [ "$pass" = write ]; then
    "$@" >"$draft"
    publish
  fi
}

# A generated file: rule, source, target, text.
write() {
  step "$1" "$2" "$3"
  produce printf '%s' "$4"
  record
}

# A converted file: rule, source, target, how, and the file that holds its data if it does not.
# Its original is in the archive, or has already moved to sourcedata/.
convert() {
  step "$1" "$2" "$3"
  command -v "$migrate" >/dev/null || refuse "$source" 'converting it needs the migrate command'
  present "$from" || from=$out/sourcedata/$2
  how=$4
  shift 4
  for data; do
    shift
    if present "$archive/$data"; then set -- "$@" "$archive/$data"; else set -- "$@" "$out/sourcedata/$data"; fi
  done
  produce "$migrate" convert --how "$how" "$from" "$@"
  record
}

# Prints a path with its links followed, and a "." that protects a final line break. It need not exist yet.
real_path() {
  if [ -d "$1" ]; then
    (cd -P "$1" && printf '%s.' "$PWD")
  else
    parent=${1%/*}
    parent=$(real_path "${parent:-/}") && printf '%s/%s.' "${parent%.}" "${1##*/}"
  fi
}

main() {
  pass=start refused=no cells='' planned='' tab=$(printf '\t') migrate=${MIGRATE:-migrate} sha256=''
  if command -v sha256sum >/dev/null; then sha256=sha256sum; elif command -v shasum >/dev/null; then sha256='shasum -a 256'; fi
  # The sync of macOS, and an old GNU one, ignore their arguments and report no error. Only a move cannot do without.
  if ! sync /dev/null/none 2>/dev/null; then
    flusher=sync
  elif [ "$mode" = move ] && command -v "$migrate" >/dev/null; then
    flusher=migrate
  else
    flusher=none
  fi
  [ -d "$archive" ] || refuse "$archive" 'the archive is not a folder'
  case $archive in /*) ;; *) archive=./$archive ;; esac
  case $out in /*) ;; *) out=./$out ;; esac
  archive=$(real_path "$archive") out=$(real_path "${out%/}")
  archive=${archive%.} out=${out%.}
  case $archive/ in "$out"/*) refuse "$out" 'the output is or contains the archive' ;; esac

  pass=check
  steps
  step '' '' code/migrate/manifest.tsv
  [ "$refused" = no ] || { echo 'Nothing was written.' >&2 && exit 1; }

  pass="write" manifest=$out/.migrate-0000000000000001.part
  if [ "$private" = yes ]; then umask 077; fi
  mkdir -p "$out"
  # A moved or hard-linked file keeps its permissions, so only a folder can keep it private.
  case $private-$mode in yes-move | yes-hardlink) chmod go= "$out" ;; esac
  rm -f "$manifest"
  printf 'source\ttarget\trule\tbytes\tsha256\n' >"$manifest"
  steps
  step '' '' code/migrate/manifest.tsv
  produce cat "$manifest"
  rm -f "$manifest"
  sync
  flush "$out"
  printf 'The migration to %s is complete.\n' "$out"
}
