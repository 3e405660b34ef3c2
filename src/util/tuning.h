/*
 * The thresholds that trade one cost against another. None of them can change a result: each chooses between ways that
 * give the same bits, and tests/vulkan/device/processes.c runs both sides of the compiler's. What they can change is
 * speed, memory, and the order of atomics, which Vulkan leaves open anyway.
 *
 * Each group says what shows its effect. The values were set on two Zen 5 cores. A name like `mesh` is a scene of
 * bench/; "reasoned" means that the value follows from the estimate beside it, and no sweep is on record.
 */
#pragma once

/* Tiers. Measured by bench/compare.py --creation and bench/compile_time.py. */
enum {
    /* A compile starts in the background once interpreting has cost, or is about to cost, 1/N of it. */
    TUNE_EARLY_COMPILE_FACTOR = 2,

    /* An image routine serves all programs of the device, so it is likelier to be needed again. */
    TUNE_EARLY_ROUTINE_FACTOR = 8,

    /*
     * A compute program's starts after this long at the latest, since a kernel such as ggml's is often all that its
     * process runs. A frame has many programs, and with the same rule Godot's largest held up the others' compiles.
     */
    TUNE_COMPUTE_PATIENCE_NANOSECONDS = 40000000,

    /* How long an exiting process waits for a compile that the disk cache would keep. ggml's longest takes half. */
    TUNE_EXIT_WAIT_NANOSECONDS = 2000000000,

    /* The disk cache keeps the IR of interpreted programs from this size on. Reasoned: a file costs as much to open. */
    TUNE_MIN_STORED_IR_INSTRUCTIONS = 200,

    /* A loop's budget grows by 1/N of the call's for each loop around it. Reasoned. */
    TUNE_LOOP_BUDGET_STEPS = 4,

    /* A call that could not hand a loop over tries again after this long. Reasoned: LLVM loads in some milliseconds. */
    TUNE_HAND_OVER_RETRY_NANOSECONDS = 500000,

    /* A background thread ends after this long without a job. Reasoned: one starts in tens of microseconds. */
    TUNE_BACKGROUND_IDLE_NANOSECONDS = 200000000,

    /* Above this, LLVM's optimising register allocator and scheduler take more than linear time, and are left out. */
    TUNE_MAX_OPTIMIZED_INSTRUCTIONS = 20000,

    /* They are also left out where live values and merges would cost N times the instructions, and over this long. */
    TUNE_MAX_FLOW_SHARE = 3,
    TUNE_FREE_FLOW_NANOSECONDS = 500000000,

    /* Run-time tests for consecutive or equal offsets add blocks, so a program with more accesses gets none. */
    TUNE_MAX_ACCESSES_WITH_FAST_PATHS = 200,

    /* Only so many loads get tests that are mere guesses. In ggml's kernels, more double the compile and gain nothing.
     */
    TUNE_MAX_PROBED_LOADS = 24,

    /* A shader that no pipeline uses stays in memory for this many releases, in case it comes back. Reasoned. */
    TUNE_IDLE_SHADERS = 64,
};

/* Hot variants. Their effect shows in `forward`, `deferred`, `overdraw` and `ui`. */
enum {
    /* A program gets its variants after about as many invocations as it takes them to repay their compile. */
    TUNE_HOT_BASE_INVOCATIONS = 1 << 20,
    TUNE_HOT_INVOCATIONS_PER_INSTRUCTION = 2000,

    /* What inlining one image operation adds to a compile. */
    TUNE_INLINING_NANOSECONDS = 3000000,

    /* A slot stands for its whole program if the other slots have less than 1/N of the invocations. Reasoned. */
    TUNE_MINOR_SHARE = 5,

    /* With more image operations, or more that lie in branches, a shader counts their calls and inlines the busiest. */
    TUNE_MAX_INLINED_IMAGE_OPS = 40,
    TUNE_MAX_BLIND_IMAGE_OPS = 8,

    /* It counts over so many invocations, and has its hot form only after a part of them. Reasoned: a frame or more. */
    TUNE_COUNTED_INVOCATIONS = 1 << 23,
    TUNE_MIN_COUNTED_INVOCATIONS = 1 << 20,

    /* An operation is inlined if one vector in N runs it, until the budget is spent. A plain fetch costs 1. */
    TUNE_INLINING_SHARE = 32,
    TUNE_INLINING_BUDGET = 120,

    /* How far ahead in a row of texels a shader prefetches. Reasoned: it is one tile. */
    TUNE_PREFETCH_TEXELS = 64,

    /* With more trilinear samples, a program of 32 lanes runs out of registers. */
    TUNE_MAX_WIDE_IMAGE_OPS = 2,

    /* On AVX2, 32 lanes double the compile, so only a shader up to this size gets them. `raymarch` gains a fifth. */
    TUNE_MAX_LIGHT_INSTRUCTIONS = 1000,

    /* By how many calls one key must lead at a bindless site before it is inlined. Reasoned. */
    TUNE_PROFILE_WINNING_LEAD = 64,
};

/* The IR's passes, in instructions. Their effect shows in `raymarch`, `matrix` and `scan`. */
enum {
    /* An `if` up to this size becomes selects. A uniform one is a cheap branch, and a divergent one needs a mask. */
    TUNE_FLATTEN_DIVERGENT_BUDGET = 32,
    TUNE_FLATTEN_UNIFORM_BUDGET = 4,

    /* A loop is unrolled if all its trips fit the budget. That is larger if constant indices then free an array. */
    TUNE_UNROLL_MAX_TRIPS = 64,
    TUNE_UNROLL_BUDGET = 320,
    TUNE_UNROLL_BUDGET_FOR_ARRAYS = 1500,
    TUNE_UNROLL_IMAGE_COST = 60,

    /*
     * A variable stays in memory if more jumps than this would pass each of its elements, and more than so many for
     * each write. A run of `if (c) x = f(x)` has two for each write, and is better off as selects.
     */
    TUNE_FREE_PASSES = 128,
    TUNE_PASSES_PER_WRITE = 3,

    /* The values hoisted out of a loop, times the square of its branches. Godot's largest shaders stay below. */
    TUNE_HOISTING_BUDGET = 1 << 26,

    /* The depth test and plain writes of colours are unrolled for this many samples. Its effect shows in `msaa`. */
    TUNE_UNROLLED_SAMPLES = 4,

    /* Each round unrolls one level of nested loops. */
    TUNE_UNROLL_ROUNDS = 6,
};

/* Geometry and bins. Their effect shows in `mesh`, `terrain` and `particles`, and in the benchmark's many draws. */
enum {
    /*
     * Small batches share one task. These are the costs of a batch itself, and of a patch, in primitives. A geometry
     * shader's input costs as much as the vertices that it may become, but no more than a patch.
     */
    TUNE_BATCH_COST = 16,
    TUNE_AMPLIFIED_COST = 64,

    /* A draw's task workgroups are cut into at least this many batches, if there are as many. Reasoned. */
    TUNE_TASK_BATCHES = 256,

    /* All threads share a task's grid if it may make more primitives. Reasoned: that takes over half a millisecond. */
    TUNE_SHARED_GRID_COST = 1 << 16,

    /* Chunks shrink until each thread has this many, but not below this cost, which is some microseconds. Reasoned. */
    TUNE_CHUNKS_PER_THREAD = 4,
    TUNE_MIN_CHUNK_COST = 256,

    /* Past either, the tiles run and the pass goes on. With 2 or 4 MiB, `mesh` was faster on one thread but not on two.
     */
    TUNE_BIN_BYTES = 16 << 20,
    TUNE_DRAW_STATE_BYTES = 8 << 20,

    /*
     * Generated commands. Reasoned: a slice starts by copying some KiB of state, which 256 items make up for while they
     * still fit in a core's cache. Past the bytes, the tiles run; that takes thousands of draws.
     */
    TUNE_GENERATED_SLICE = 256,
    TUNE_GENERATED_BYTES = 8 << 20,

    /*
     * The budget for finishing paused work, on top of the bins that must wait for it. Reasoned: a smaller one runs the
     * tiles more often, and pauses seldom nest more than two deep.
     */
    TUNE_RESUMED_BIN_BYTES = TUNE_BIN_BYTES / 2,

    /* A thread's share of a budget is never less than this, so that ordinary chunks do not pause. Reasoned. */
    TUNE_THREAD_BIN_BYTES = 128 << 10,

    /* However large the records are, this many threads may run geometry. Reasoned. */
    TUNE_MIN_GEOMETRY_THREADS = 4,

    /*
     * A triangle whose bounds hold this many corners of tiles is binned only where its edges reach. Reasoned: finding
     * that out costs about as much as setting it up in two tiles.
     */
    TUNE_TRACED_TILE_CORNERS = 2,
};

/* Tiles. Their effect shows in `forward`, `overdraw` and `ui`. */
enum {
    /* A triangle with this many pixels in its bounds gets a call of its own, in which its data is uniform. */
    TUNE_LARGE_TRIANGLE_PIXELS = 400,

    /* What the binner announces for a triangle that is not large: a few quads. Reasoned. */
    TUNE_SMALL_TRIANGLE_INVOCATIONS = 12,

    /* How far a tile prefetches its bin: far enough for a miss to memory. Their effect shows in `mesh` and `plot`. */
    TUNE_PREFETCH_SEGMENTS = 3,
    TUNE_PREFETCH_TRIANGLES = 16,

    /* Hierarchical Z looks at the depth buffer again after this many quads, which is half a tile. */
    TUNE_HIZ_REFRESH_QUADS = 512,

    /* What deferring a quad costs, in shader instructions. Where it has not paid, one chance in so many is still tried.
     */
    TUNE_DEFERRAL_COST = 80,
    TUNE_DEFERRAL_TRIAL_INTERVAL = 24,
};

/* The order of tiles, and their bands. Their effect shows in `passes`, and in tools/replay_trace.py. All are reasoned.
 */
enum {
    /* A tile goes first if it costs 1/N of a thread's share, and so much that it hardly matters which cache it is in.
     */
    TUNE_COSTLY_TILE_SHARE = 8,
    TUNE_COSTLY_TILE_NANOSECONDS = 50000,

    /* A band is never less than 1/N of a thread's share: one figure for a costly tile, and one for the others. */
    TUNE_COSTLY_BAND_SHARE = 16,
    TUNE_CHEAP_BAND_SHARE = 4,

    /* Nor does it take less than this, or than N times what every band repeats. */
    TUNE_MIN_BAND_NANOSECONDS = 10000,
    TUNE_BAND_SETUP_FACTOR = 2,

    /* What every band repeats: once, for each segment, and for each triangle. */
    TUNE_TILE_SETUP_NANOSECONDS = 1000,
    TUNE_SEGMENT_SETUP_NANOSECONDS = 60,
    TUNE_TRIANGLE_SETUP_NANOSECONDS = 10,

    /* A pass with more tiles has enough for any machine. The times of all passes are dropped at this size. */
    TUNE_MAX_PLANNED_TILES = 16384,
    TUNE_TILE_HISTORY_BYTES = 4 << 20,

    /* The tiles of so many passes may run while the queue goes on, if they keep no more than 1/N of either budget. */
    TUNE_RUNNING_PASSES = 16,
    TUNE_RUNNING_PASS_SHARE = 4,
};

/* Threads. Their effect shows in `scan` and `transfer`, and in the benchmark's many submits. */
enum {
    /* An idle thread spins this long before it sleeps, since waking it costs more than the usual gap between jobs. */
    TUNE_SPIN_NANOSECONDS = 100000,

    /*
     * An application that repeats a status query so often, with gaps so short, does nothing else, and sleeps in the
     * query. ggml polls every 15 to 50 us.
     */
    TUNE_POLLS_BEFORE_SLEEP = 3,
    TUNE_POLL_GAP_NANOSECONDS = 100000,
    TUNE_POLL_SLEEP_NANOSECONDS = 1000000,

    /*
     * A wait for another process looks this often for what cannot wake it, such as a lost device. A wait for any of
     * several points looks after 1/N of its time so far, up to a limit. Reasoned: that takes under 1% of a core.
     */
    TUNE_REMOTE_SLICE_NANOSECONDS = 100000000,
    TUNE_WAIT_ANY_SLICE_FACTOR = 8,
    TUNE_WAIT_ANY_SLICE_NANOSECONDS = 2000000,

    /* Reasoned: a wake-up costs its sender a tenth of the time that it takes to arrive, and three rounds reach 64. */
    TUNE_WAKE_UPS_PER_THREAD = 4,

    /* A dispatch has many tasks, to balance uneven work, but each is long enough to hide the cost of taking it. */
    TUNE_DISPATCH_TASKS = 512,
    TUNE_MIN_TASK_INVOCATIONS = 64,
    TUNE_MAX_TASK_INVOCATIONS = 16384,

    /*
     * Where a program's last dispatches show that tasks would be shorter than this, they grow, though each thread keeps
     * some. A dispatch that is shorter than one such task does without the pool. Reasoned: a wake-up costs as much.
     */
    TUNE_TASK_NANOSECONDS = 8000,
    TUNE_MIN_TASKS_PER_THREAD = 4,

    /* A task of a transfer takes some tens of microseconds, which is about the cost of waking a thread. */
    TUNE_TRANSFER_TASK_BYTES = 256 << 10,
    TUNE_TRANSFER_TASK_TEXELS = 16 << 10,

    /* Sparse binds leave this many mappings to the rest of the process, whose threads and allocations need them too. */
    TUNE_SPARE_MAPPINGS = 4096,

    /*
     * An estimate of what a texel of a decoded copy costs, in reads from the block cache: half for decoding it, and
     * half for the fresh memory. Decoded copies take at most an eighth of the heap, and at most this many MiB.
     */
    TUNE_DECODED_TEXEL_READS = 2,
    TUNE_DECODED_MAX_MIB = 1024,
};

/* Memory. Reasoned: 16 MiB of free huge pages cover what a frame's recordings and compiles take and give back. */
enum { TUNE_SPARE_HUGE_PAGES = 8 };

enum {
    /* Reasoned: freed device memory that is kept for reuse covers the staging buffers of a few frames. */
    TUNE_RECYCLED_BYTES = 16 << 20,

    /*
     * Reasoned: moving small pages to a huge one copies them, which pays only in a program that goes on for a while. So
     * the queue spends one part in 32 of the time on it, in pauses that are short beside a frame.
     */
    TUNE_PROMOTION_SHARE = 32,
    TUNE_PROMOTION_INTERVAL_NS = 50000000,
    TUNE_LONGEST_PROMOTION_NS = 8000000,
};

/* Ray tracing. Their effect shows in `build`, `refit` and `paths`. */
enum {
    /* The least work of a build that a thread takes. Reasoned: tens of microseconds each. */
    TUNE_MIN_CHUNK_PRIMITIVES = 2048,
    TUNE_REFIT_TASK_NODES = 128,

    /* A small range gets fewer bins, since looking through them would cost more than filling them. */
    TUNE_MIN_BINS = 4,
    TUNE_PRIMITIVES_PER_BIN = 8,

    /* A launch is cut into about this many tasks, of at most so many subgroups. Reasoned: rays differ much in cost. */
    TUNE_LAUNCH_TASKS = 1024,
    TUNE_MAX_TASK_SUBGROUPS = 64,
};
