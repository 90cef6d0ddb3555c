#!/bin/sh
# Runs the Go tests of some packages on an emulated processor with AVX-512, which QEMU lacks. It fails if one is skipped.
# It needs Debian's bochs, bochs-term, bochsbios, vgabios, isolinux, syslinux-common, xorriso and cpio.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/root" "$work/disc"
CGO_ENABLED=0 GOARCH=amd64 "${GO:-go}" test -c -o "$work/root/" "$@"

cd "$work"
apt-get download -q busybox-static "$(apt-cache depends linux-image-cloud-amd64 | awk '/Depends/ { print $2; exit }')"
dpkg-deb --fsys-tarfile linux-image-*.deb | tar -xO --wildcards './boot/vmlinuz-*' > disc/kernel
dpkg-deb --fsys-tarfile busybox-static*.deb | tar -xO --wildcards '*/bin/busybox' > root/sh
cat > root/init <<'END'
#!/sh
for test in /*.test; do $test -test.v || echo "FAIL $test"; done
echo finished
read -r _
END
chmod +x root/sh root/init
(cd root && find . | cpio --quiet -o -H newc) > disc/initrd
cp /usr/lib/ISOLINUX/isolinux.bin /usr/lib/syslinux/modules/bios/ldlinux.c32 disc

# Bochs misreports the size of the compacted register state, for which Linux would turn AVX off.
options="initrd=initrd console=ttyS0,115200 quiet mitigations=off clearcpuid=xsaves,xsavec,pku"
printf 'default linux\nlabel linux\nkernel kernel\nappend %s\n' "$options" > disc/isolinux.cfg
xorriso -as mkisofs -quiet -o disc.iso -b isolinux.bin -no-emul-boot -boot-load-size 4 -boot-info-table disc

cat > bochsrc <<END
cpu: model=corei7_skylake_x, ips=200000000
megs: 1024
display_library: term
ata0-master: type=cdrom, path=disc.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=file, dev=output
speaker: enabled=0
sound: driver=dummy
log: log
END
echo continue > commands
: > output
TERM=vt100 bochs -q -f bochsrc -rc commands > screen 2>&1 < /dev/null &
emulator=$!

until grep -q -e '^finished' -e 'Kernel panic' output; do
	kill -0 $emulator || { cat log screen; exit 1; }
	sleep 2
done
kill -KILL $emulator
cat output
grep -q '^finished' output && ! grep -q -e '^FAIL' -e '--- SKIP' output
