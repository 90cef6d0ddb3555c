// The two libraries, loaded at first use. A load returns NULL, or the loader's message, which the caller frees.
#pragma once

#define HIDDEN __attribute__((visibility("hidden")))  // a process may hold other users of the real libraries
#define QUOTED(name) #name
#define SYMBOL(name) QUOTED(name)  // after NVIDIA's macros, which add a version to some names

HIDDEN char* loadDriver(const char* path);
HIDDEN char* loadBlas(const char* path, int onlyIfLoaded);
HIDDEN int startDriver(void);
HIDDEN const char* ownPath(void);

// The build's machine code for ten times a compute capability, or NULL, and the SHA-256 of the PTX that it came from.
HIDDEN const void* compiledFor(int capability);
HIDDEN const char* compiledFrom(void);
