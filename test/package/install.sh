#!/usr/bin/env bash
# Installs the packed package with npm and with pnpm, outside the checkout and on the machine's own Node, and runs each site.
set -euo pipefail
repository=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill -- "-$server" 2>/dev/null; rm -rf "$scratch"' EXIT
PATH=$(tr ':' '\n' <<<"$PATH" | grep -v node_modules | paste -sd:)
export WRANGLER_SEND_METRICS=false CLOUDFLARE_CF_FETCH_ENABLED=false npm_config_prefer_offline=true

# Takes the command that serves it.
serves_the_starter() {
  local port password
  port=$(node -e "const s = net.createServer().listen(0, () => { console.log(String(s.address().port)); s.close() })")
  # Job control gives the server a process group of its own, to end as one.
  set -m
  "$@" --ip 127.0.0.1 --port "$port" --inspector-port 0 >dev.log 2>&1 </dev/null &
  server=$!
  set +m
  password=$(sed -n 's/^ADMIN_PASSWORD=//p' .dev.vars)
  if ! curl -fsS --retry 60 --retry-delay 1 --retry-all-errors "http://127.0.0.1:$port/" 2>/dev/null | grep 'Recent posts' >/dev/null; then
    cat dev.log
    return 1
  fi
  curl -fsS -u "admin:$password" -H 'content-type: application/json' -d '{"title":"Hi","content":"*There*"}' "http://127.0.0.1:$port/api/posts" >/dev/null
  curl -fsS "http://127.0.0.1:$port/blog/hi" | grep '<em>There</em>' >/dev/null
  if grep 'takes over' dev.log; then return 1; fi
  kill -- "-$server"
  wait "$server" 2>/dev/null || true
  server=
}

cd "$repository"
npm pack --silent --pack-destination "$scratch" >/dev/null
tarball=$(echo "$scratch"/selvedge-*.tgz)
npx publint --strict "$tarball"

mkdir "$scratch/first" && cd "$scratch/first"
npm init -y >/dev/null && npm install "$tarball" >install.log 2>&1
if grep 'install-scripts.*selvedge@' install.log; then exit 1; fi
npx selvedge init >/dev/null && npm install --silent
serves_the_starter npm run dev --
if grep '"node"' package.json; then exit 1; fi
# The machine's Node starts the command, and the build uses what only newer ones have.
echo 'languages: [en, fr]' >>templates/site.yaml
cp templates/strings/en.yaml templates/strings/fr.yaml
node node_modules/selvedge/bin/selvedge.js build >build.log 2>&1 || { cat build.log; exit 1; }
echo "npm install, then init: the site runs on Node $(node --version)."

cd "$repository"
npx --yes --package "$tarball" selvedge init "$scratch/pnpm" >/dev/null
cd "$scratch/pnpm" && npx --yes pnpm@12 install >install.log 2>&1 || { cat install.log; exit 1; }
serves_the_starter npx selvedge dev
echo "pnpm install: the site runs."

# From the checkout, as in the README, where npx may find a newer Node than the machine's.
cd "$repository"
npx --yes --package "$tarball" selvedge init "$scratch/second" >/dev/null
rm "$tarball"
cd "$scratch/second" && npm install --silent
# As on another machine, where wrangler is the first thing to run.
git init --quiet && git add --all && git checkout-index --all --prefix="$scratch/clone/"
cp .dev.vars "$scratch/clone" && cd "$scratch/clone" && npm ci --silent
serves_the_starter npx wrangler dev
npm run --silent check >check.log 2>&1 || { cat check.log; exit 1; }
tail -n 1 check.log | grep -x 'All checks passed.' >/dev/null
echo "npx --package, then install: a clone of the site runs and passes its check."
