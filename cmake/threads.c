/* Part of the core's object, so that a static link takes in all of these functions.
 *
 * GCC's run-time libraries for Fortran and C++ refer to them weakly, and a weak reference takes
 * nothing from libc.a. Yet once they see that threads are linked, as the core sees to, they call
 * them all: libgfortran would call a null pointer at exit, before it has flushed its output. */

#undef _GNU_SOURCE
#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>

#define KEEP(name) (void (*)(void))name

void (*const thread_functions[])(void) = {
    KEEP(pthread_cond_broadcast), KEEP(pthread_cond_destroy), KEEP(pthread_cond_init),
    KEEP(pthread_cond_signal), KEEP(pthread_cond_timedwait), KEEP(pthread_cond_wait),
    KEEP(pthread_create), KEEP(pthread_detach), KEEP(pthread_equal), KEEP(pthread_getspecific),
    KEEP(pthread_join), KEEP(pthread_key_create), KEEP(pthread_key_delete),
    KEEP(pthread_mutex_destroy), KEEP(pthread_mutex_init), KEEP(pthread_mutex_lock),
    KEEP(pthread_mutex_timedlock), KEEP(pthread_mutex_trylock), KEEP(pthread_mutex_unlock),
    KEEP(pthread_mutexattr_destroy), KEEP(pthread_mutexattr_init), KEEP(pthread_mutexattr_settype),
    KEEP(pthread_once), KEEP(pthread_rwlock_destroy), KEEP(pthread_rwlock_init),
    KEEP(pthread_rwlock_rdlock), KEEP(pthread_rwlock_tryrdlock), KEEP(pthread_rwlock_trywrlock),
    KEEP(pthread_rwlock_unlock), KEEP(pthread_rwlock_wrlock), KEEP(pthread_self),
    KEEP(pthread_setspecific), KEEP(sched_yield),
};
