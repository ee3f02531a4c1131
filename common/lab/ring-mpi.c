// ring.c in MPI, for any number of tasks. Task 0 prints the token after each lap.
#include <mpi.h>
#include <stdio.h>

enum { LAPS = 3, TOKEN = 1 };

int main(int argc, char** argv) {
  //? printf("not written yet\n");
  //<
  int me = 0, tasks = 0, token = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &me);
  MPI_Comm_size(MPI_COMM_WORLD, &tasks);
  const int next = (me + 1) % tasks, previous = (me + tasks - 1) % tasks;
  for (int lap = 1; lap <= LAPS; ++lap) {
    if (me > 0) MPI_Recv(&token, 1, MPI_INT, previous, TOKEN, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    token += me;
    if (tasks > 1) MPI_Send(&token, 1, MPI_INT, next, TOKEN, MPI_COMM_WORLD);
    if (me > 0) continue;
    if (tasks > 1) MPI_Recv(&token, 1, MPI_INT, previous, TOKEN, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    printf("after lap %d the token is %d\n", lap, token);
  }
  MPI_Finalize();
  //>
  return 0;
}
