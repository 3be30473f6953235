#!/usr/bin/env bash
# Install rbteach into a new environment outside the checkout, and use it there. Needs .venv: run `make lint` first.
# Usage: tools/check_install.sh wheel|git        (git installs the last commit, from this checkout's file:// URL)
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
python=$root/.venv/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

case "${1:-}" in
wheel)
    "$python" -m build --outdir dist "$root" >/dev/null
    source=$(echo dist/*.whl)
    ;;
git) source=git+file://$root ;;
*) echo "Usage: $0 wheel|git" >&2 && exit 2 ;;
esac

"$python" -m venv env
env/bin/python -m pip install --quiet --no-compile --constraint "$root/requirements.lock" "$source"

env/bin/rbteach run 00_start_here --out pages
grep -q "data:image/png" pages/00_start_here.html
env/bin/rbteach fit "$root/data/stackloss.csv" --formula "stack_loss ~ air_flow" --method huber
env/bin/python -c "import rbteach; print(len(rbteach.claims()), 'claims from the stored studies')"
# The same test as in `make test`, of the installed command.
RBTEACH_COMMAND=$scratch/env/bin/rbteach "$python" -m pytest -q "$root/tests/publishing/test_lab.py" -k token
echo "The $1 installation works."
