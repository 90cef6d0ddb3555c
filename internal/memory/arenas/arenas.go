// Package arenas keeps glibc's malloc from reserving 64 MiB of address space for each thread, where a limit on address
// space is too low for that. It is for the programs and libraries of this project that have C in them. Importing it
// is enough for a limit that is set before they start.
package arenas

/*
#ifdef __linux__
#include <malloc.h>
#endif

#ifdef M_ARENA_MAX
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

// The priority puts it before Go's runtime, which starts threads.
__attribute__((constructor(101))) static void share_arenas(void) {
	static _Atomic rlim_t seen = RLIM_INFINITY;
	const rlim_t arena = 64 << 20, other_threads = 8, harmless_part = 8;
	struct rlimit limit;
	if (getrlimit(RLIMIT_AS, &limit) || limit.rlim_cur == seen) return;
	seen = limit.rlim_cur;
	rlim_t arenas = arena * (sysconf(_SC_NPROCESSORS_ONLN) + other_threads);
	if (arenas > limit.rlim_cur / harmless_part && !getenv("MALLOC_ARENA_MAX")) mallopt(M_ARENA_MAX, 1);
}
#else
static void share_arenas(void) {}
#endif
*/
import "C"

// Share has new threads share the arenas that exist, if the limit as it is now calls for that.
func Share() { C.share_arenas() }
