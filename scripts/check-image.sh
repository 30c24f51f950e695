#!/usr/bin/env bash
# Builds and runs the Dockerfile with no Docker engine and no image registry. It needs buildah, and root.
# The base images are stand-ins made here, so this proves the Dockerfile's steps and not the published bases.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
  echo "check-image: $*" >&2
  exit 1
}
type -P buildah >/dev/null || fail 'buildah was not found. On Debian: apt-get install buildah'

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export BUILDAH_ISOLATION=chroot
buildah() { command buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run" "$@"; }

# add ROOT PROGRAM PATH: copies a program, and the libraries that it links to.
add() {
  install -D "$2" "$1$3"
  ldd "$2" | grep -o '/[^ ]*' | xargs -I{} install -D {} "$1{}"
}

# stand_in NAME [OPTIONS OF `buildah config`]: makes an image of the folder $work/NAME.
stand_in() {
  local container
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$work/$1" /
  buildah config "${@:2}" "$container"
  buildah commit --quiet --rm "$container" "$1" >/dev/null
}

node24=$(cd "$work" && npx --yes node@24 --print process.execPath)

# Like distroless: Node in /nodejs/bin, no shell, and nowhere to write.
add "$work/runtime" "$node24" /nodejs/bin/node
stand_in runtime --env PATH=/usr/bin:/bin

add "$work/build" "$node24" /bin/node
for program in sh mkdir cp chmod; do add "$work/build" "$(type -P $program)" "/bin/$program"; done
add "$work/build" "$(type -P env)" /usr/bin/env
cp -rL "$(dirname "$(realpath "$(type -P npm)")")/.." "$work/build/npm"
ln -s /npm/bin/npm-cli.js "$work/build/bin/npm"
mkdir "$work/build/tmp"
settings=(--env PATH=/bin --env HOME=/tmp --env "npm_config_registry=$(npm config get registry)")
if [ -n "${NODE_EXTRA_CA_CERTS:-}" ]; then
  cp "$NODE_EXTRA_CA_CERTS" "$work/build/ca.pem"
  settings+=(--env NODE_EXTRA_CA_CERTS=/ca.pem)
fi
stand_in build "${settings[@]}"

buildah build --pull-never --build-arg BUILD_IMAGE=localhost/build --build-arg RUNTIME_IMAGE=localhost/runtime \
  --tag astra-operator .

container=$(buildah from --pull-never localhost/astra-operator)
inside() { buildah run "$container" -- "$@"; }
expect() { [ "$2" = "$3" ] || fail "$1 is '$2', and not '$3'"; }

entrypoint=$(buildah inspect --format '{{.OCIv1.Config.Entrypoint}}' "$container" | tr -d '[]')
read -ra operator <<<"$entrypoint"
expect 'The user' "$(inside node --print 'process.getuid()')" 65532
expect 'Node' "$(inside node --print 'parseInt(process.versions.node)')" 24
expect 'The version' "$(inside "${operator[@]}" --version)" "$(node --print 'require("./package.json").version')"
root=$(buildah mount "$container")
expect 'What /app holds' "$(cd "$root/app" && LC_ALL=C ls | xargs)" 'LICENSE config dist package.json'
expect 'What /app/dist holds' "$(cd "$root/app/dist" && LC_ALL=C ls | xargs)" 'THIRD-PARTY-NOTICES.txt chunks cli.js sbom.cdx.json'
expect 'What the user could write' "$(find "$root/app" ! -user root -o -perm /022)" ''

for system in $(ls helm/astra-operator/generated/crds); do
  inside "${operator[@]}" demo --system "$system" | grep Synced >/dev/null || fail "The demo of $system failed"
done
echo "The image builds, and runs every demo as user 65532. /app takes $(du -sh "$root/app" | cut -f1)."
