// garbles N: each of the N workers reports 4 readings of a thermometer, and the host gives their
// mean.
#include "lab.h"

int main(int argc, char** argv) {
  start_workers(argc > 1 ? atoi(argv[1]) : 0, argv);
  if (me >= 0) {
    int count = 4;
    float readings[] = {20.5F, 21, 21.5F, 22};
    pvm_initsend(PvmDataDefault);
    pvm_pkint(&count, 1, 1);
    pvm_pkfloat(readings, count, 1);
    pvm_send(host, PART);
    return pvm_exit();
  }
  int all = 0;
  double sum = 0;
  for (int i = 0; i < workers; ++i) {
    int count = 0;
    //? double readings[4] = {0};
    //<
    float readings[4] = {0};
    //>
    pvm_recv(tids[i], PART);
    pvm_upkint(&count, 1, 1);
    //? pvm_upkdouble(readings, count, 1);
    //<
    pvm_upkfloat(readings, count, 1);
    //>
    for (int k = 0; k < count; ++k) sum += readings[k];
    all += count;
  }
  printf("the mean of %d readings is %g\n", all, sum / all);
  return pvm_exit();
}
