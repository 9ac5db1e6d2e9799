// MPFR keeps constants and spare integers for each thread, and does not free them when it ends.
#pragma once

#include <mpfr.h>

namespace bicert::numeric {

/// Call it wherever a thread may first use MPFR.
inline void free_mpfr_caches_with_thread() {
  struct Owner {
    ~Owner() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
  };
  thread_local const Owner owner;
}

}  // namespace bicert::numeric
