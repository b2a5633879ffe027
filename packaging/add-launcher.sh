#!/bin/sh
# Puts UAV-MEC Planner in this user's application menu. Run it again if the folder moves.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
quoted=$(printf '%s' "$here" | sed 's/[\\"`$]/\\\\&/g; s/%/%%/g')
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/uavmec-planner.desktop"
    printf 'Exec="%s/uavmec-gui" %%f\nIcon=%s/uavmec-planner.png\n' "$quoted" "$here"
} >"$menu/uavmec-planner.desktop"
echo "Added $menu/uavmec-planner.desktop"
