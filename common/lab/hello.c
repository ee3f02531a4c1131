// hello: start another task, send it a number, and receive its answer.
#include <stdio.h>
// pvm3.h declares pvm_catchout only if it comes after stdio.h.
#include <pvm3.h>

enum { QUESTION = 1, ANSWER };  // tags: each says what kind of message it is on

static int parent(void) {
  int child = 0;
  int number = 12;
  pvm_catchout(stdout);  // whatever our children print is to appear here
  if (pvm_spawn("hello", NULL, PvmTaskDefault, NULL, 1, &child) != 1) {
    fprintf(stderr, "hello: the daemon cannot find hello; halt, and use ./start-pvm\n");
    return 1;
  }

  pvm_initsend(PvmDataDefault);  // begin a new buffer,
  pvm_pkint(&number, 1, 1);      // pack one int into it,
  pvm_send(child, QUESTION);     // and send it

  pvm_recv(child, ANSWER);    // wait for a buffer from that task with that tag,
  pvm_upkint(&number, 1, 1);  // and unpack it in the order in which it was packed
  pvm_exit();                 // leave PVM, once all that the child has printed is here
  printf("t%x answered %d\n", child, number);
  return 0;
}

static int child(int parent) {
  int number = 0;
  pvm_recv(parent, QUESTION);
  pvm_upkint(&number, 1, 1);
  printf("hello from t%x; I was sent %d\n", pvm_mytid(), number);

  number *= number;
  pvm_initsend(PvmDataDefault);
  pvm_pkint(&number, 1, 1);
  pvm_send(parent, ANSWER);
  pvm_exit();
  return 0;
}

// The same program is both tasks. The one that you start has no parent.
int main(void) {
  if (pvm_mytid() < 0) return 1;  // there is no daemon, and PVM has said so
  return pvm_parent() < 0 ? parent() : child(pvm_parent());
}
