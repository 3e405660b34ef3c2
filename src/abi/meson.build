# The table of stages is linked with the IR, which is its lowest user.
abi_sources = files('stages.c')
