// Six calls of MPI on top of PVM, so that the last exercise needs no MPI to be installed.
#ifndef MPI_H
#define MPI_H

typedef int MPI_Comm, MPI_Datatype;
typedef struct {
  int MPI_SOURCE, MPI_TAG;
} MPI_Status;

enum { MPI_SUCCESS, MPI_COMM_WORLD, MPI_INT, MPI_ANY_SOURCE = -1, MPI_ANY_TAG = -1 };
#define MPI_STATUS_IGNORE ((MPI_Status*)0)

int MPI_Init(int* argc, char*** argv);
int MPI_Comm_rank(MPI_Comm world, int* rank);
int MPI_Comm_size(MPI_Comm world, int* size);
int MPI_Send(const void* values, int count, MPI_Datatype type, int to, int tag, MPI_Comm world);
int MPI_Recv(void* values, int count, MPI_Datatype type, int from, int tag, MPI_Comm world,
             MPI_Status* status);
int MPI_Finalize(void);

#endif
