#!/bin/sh
# Puts clp and glpsol in FOLDER/bin unless they are on the path, from Debian's packages and without root.
set -eu
folder=$1
if command -v clp >/dev/null && command -v glpsol >/dev/null; then exit 0; fi
if ! command -v apt-get >/dev/null; then
	echo "install CLP (clp) and GLPK (glpsol) with your package manager" >&2
	exit 1
fi

mkdir -p "$folder/apt/lists/partial" "$folder/apt/archives/partial"
apt() {
	apt-get -qq -o Dir::State::Lists="$folder/apt/lists" -o Dir::Cache="$folder/apt" -o Debug::NoLocking=1 \
		-o APT::Sandbox::User="$(id -un)" "$@"
}
apt update
apt install --yes --download-only --reinstall --no-install-recommends coinor-clp glpk-utils
for package in "$folder"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$folder/debian"; done
libraries=$(find "$folder/debian" -name '*.so*' -exec dirname {} + | sort -u | paste -sd:)
for program in clp glpsol; do
	printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" "$@"\n' "$libraries" "$folder/debian/usr/bin/$program" >"$folder/bin/$program"
	chmod +x "$folder/bin/$program"
done
