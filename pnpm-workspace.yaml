packages:
  - packages/*

# Both ship prebuilt binaries, so installing needs no compiler.
ignoredBuiltDependencies:
  - '@serialport/bindings-cpp'
  - esbuild

# Keeps the lock file valid whichever registry mirror wrote it.
lockfileIncludeTarballUrl: false
