// The program's argument is the number of tasks. The task that is started by hand plays mpiexec.
#include "mpi.h"

#include "../lab.h"

static void check(int is_right, const char* call, const char* otherwise) {
  if (is_right && workers > 0) return;
  printf("%s: %s\n", call, workers > 0 ? otherwise : "call MPI_Init first");
  exit(1);
}

int MPI_Init(int* argc, char*** argv) {
  if (argc == NULL) printf("MPI_Init: give it &argc and &argv\n");
  if (argc == NULL) exit(1);
  start_workers(*argc > 1 ? atoi((*argv)[1]) : 0, *argv);
  if (me >= 0) return MPI_SUCCESS;
  await_workers();
  exit(pvm_exit());
}

int MPI_Comm_rank(MPI_Comm world, int* rank) {
  check(world == MPI_COMM_WORLD, "MPI_Comm_rank", "its first argument must be MPI_COMM_WORLD");
  *rank = me;
  return MPI_SUCCESS;
}

int MPI_Comm_size(MPI_Comm world, int* size) {
  check(world == MPI_COMM_WORLD, "MPI_Comm_size", "its first argument must be MPI_COMM_WORLD");
  *size = workers;
  return MPI_SUCCESS;
}

int MPI_Send(const void* values, int count, MPI_Datatype type, int to, int tag, MPI_Comm world) {
  check(type == MPI_INT && world == MPI_COMM_WORLD && to >= 0 && to < workers, "MPI_Send",
        "it needs MPI_INT, a rank from 0 to size - 1, and MPI_COMM_WORLD");
  pvm_initsend(PvmDataDefault);
  pvm_pkint((int*)values, count, 1);
  return pvm_send(tids[to], tag);
}

int MPI_Recv(void* values, int count, MPI_Datatype type, int from, int tag, MPI_Comm world,
             MPI_Status* status) {
  check(type == MPI_INT && world == MPI_COMM_WORLD && from >= -1 && from < workers, "MPI_Recv",
        "it needs MPI_INT, a rank from 0 to size - 1, and MPI_COMM_WORLD");
  int sender = 0;
  pvm_bufinfo(pvm_recv(from < 0 ? -1 : tids[from], tag), NULL, &tag, &sender);
  for (from = 0; tids[from] != sender;) ++from;
  if (status != NULL) *status = (MPI_Status){from, tag};
  return pvm_upkint(values, count, 1);
}

static int is_finalized;

int MPI_Finalize(void) {
  is_finalized = 1;
  return pvm_exit();
}

__attribute__((destructor)) static void check_the_end(void) {
  if (workers > 0 && me == 0 && !is_finalized) printf("the program ends without MPI_Finalize\n");
}
