/* Preloaded into the ranks of standard.rs. Through MPI's profiling interface it makes every send synchronous, as the
 * standard allows, and prints at the end how many messages the rank has sent and received.
 *
 * GRANT_SINGLE: MPI grants only MPI_THREAD_SINGLE. SKIP_DESTRUCTORS: thread-local destructors never run. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

static int sent, received;

int MPI_Send(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
    return sent++, PMPI_Ssend(data, count, type, to, tag, comm);
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm, MPI_Request *request) {
    return sent++, PMPI_Issend(data, count, type, to, tag, comm, request);
}

int MPI_Mrecv(void *data, int count, MPI_Datatype type, MPI_Message *message, MPI_Status *status) {
    return received++, PMPI_Mrecv(data, count, type, message, status);
}

int MPI_Recv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm, MPI_Status *status) {
    return received++, PMPI_Recv(data, count, type, from, tag, comm, status);
}

int MPI_Init_thread(int *count, char ***arguments, int required, int *provided) {
    return PMPI_Init_thread(count, arguments, getenv("GRANT_SINGLE") ? MPI_THREAD_SINGLE : required, provided);
}

int MPI_Finalize(void) {
    int result = PMPI_Finalize();
    printf("@finalized %d\n", sent - received);
    return fflush(stdout), result;
}

int __cxa_thread_atexit_impl(void (*destructor)(void *), void *object, void *library) {
    __typeof__(&__cxa_thread_atexit_impl) real = dlsym(RTLD_NEXT, "__cxa_thread_atexit_impl");
    return getenv("SKIP_DESTRUCTORS") ? 0 : real(destructor, object, library);
}
