// Two-way annealing in plain C: forward and backward passes over the whole schedule alternate.
// It is the baseline for quality and speed on large instances; see docs/explanation/large-shops.md.
//
//   cc -O3 -march=native two_way_anneal.c -o two_way_anneal -lm
//   ./two_way_anneal INSTANCE SECONDS [SEED [HOT COLD]] > starts.txt
//
// Prints "makespan passes seconds", then the start times job by job. INSTANCE: "n m", then a row
// of "machine duration" pairs for each job, which may end in "-1 -1"; # starts a comment line.
#define _GNU_SOURCE
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_NODES = 2100000, NOISES = 4096, FORWARD = 0, BACKWARD = 1, ALWAYS = INT32_MAX };

// Jobs are stored consecutively with a sentinel between them, so a node's job neighbours are
// node - 1 and node + 1. Node 0 means that there is no machine neighbour.
typedef struct {
  int path[2];    // the longest path up to and including the node, in each direction
  int previous[2];  // the machine predecessor in each direction
  int duration, machine;
  int placed;     // the last pass that placed the node
  int job;
} Node;

static Node nodes[MAX_NODES];
static int order[MAX_NODES], sorted[MAX_NODES], bucket[MAX_NODES], counts[MAX_NODES], best_end[MAX_NODES];
static int size, node_count = 1, passes;
static float noise[NOISES];
static uint64_t state = 88172645463325252ULL;

static inline int max(int a, int b) { return a > b ? a : b; }
static inline uint64_t random_bits(void) { return state ^= state << 13, state ^= state >> 7, state ^= state << 17; }

// Sorts by the latest end in the previous pass. The sort is stable, so the order stays topological.
static inline void sort_by_urgency(int direction, int makespan) {
  int buckets = size / 4 + 1;
  float scale = buckets / (makespan * 1.0001f + 1);
  memset(counts, 0, sizeof(int) * (buckets + 1));
  for (int i = 0; i < size; i++) {
    Node *node = nodes + order[i];
    bucket[i] = (makespan - node->path[!direction] + node->duration) * scale;
    counts[bucket[i] + 1]++;
  }
  for (int i = 0; i < buckets; i++) counts[i + 1] += counts[i];
  for (int i = size - 1; i >= 0; i--) sorted[counts[bucket[i]]++] = order[i];
}

// Places every operation, swaps it with its machine successor if the swap is accepted, and
// returns the new makespan.
static inline __attribute__((always_inline)) int pass(int direction, int makespan, float temperature) {
  int step = direction == FORWARD ? 1 : -1, placed = 0, longest = 0;
  unsigned noise_index = random_bits(), stride = random_bits() | 1;
  sort_by_urgency(direction, makespan);
  passes++;
#define HEAD(node) nodes[node].path[direction]
#define TAIL(node) nodes[node].path[!direction]
  for (int i = 0; i < size; i++) {
    int u = sorted[i];
    if (nodes[u].placed == passes) continue;
    for (;;) {
      int before = nodes[u].previous[direction], v = nodes[u].previous[!direction], after = nodes[v].previous[!direction];
      int next = v ? v : u;  // so that the sums below read real nodes
      int u_end = max(HEAD(u - step), HEAD(before)) + nodes[u].duration;
      int v_end = max(HEAD(next - step), u_end) + nodes[v].duration;
      int kept = max(u_end + TAIL(u + step), v_end + max(TAIL(next + step), TAIL(after)));
      int v_first = max(HEAD(next - step), HEAD(before)) + nodes[v].duration;
      int u_tail = nodes[u].duration + max(TAIL(u + step), TAIL(after));
      int swapped = max(v_first + TAIL(next + step), max(HEAD(u - step), v_first) + u_tail);
      int ready = (v != 0) & (nodes[next - step].placed >= passes);
      int accepted = swapped - kept < temperature * noise[(noise_index += stride) % NOISES];
      if (__builtin_expect(!(ready & accepted), 1)) {
        HEAD(u) = u_end, nodes[u].placed = passes, order[placed++] = u;
        longest = max(longest, u_end);
        break;
      }
      nodes[before].previous[!direction] = v, nodes[v].previous[direction] = before;
      nodes[v].previous[!direction] = u, nodes[u].previous[direction] = v;
      nodes[u].previous[!direction] = after, nodes[after].previous[direction] = u;
      HEAD(v) = v_first, nodes[v].placed = passes, order[placed++] = v;
    }
  }
  return longest;
}

static float *share_done;
static int by_share_done(const void *a, const void *b) {
  int one = *(const int *)a, other = *(const int *)b;
  return share_done[one] != share_done[other] ? (share_done[one] > share_done[other] ? 1 : -1) : one - other;
}

// Returns the mean duration. In the initial order, all jobs advance at the same rate.
static double read_instance(const char *name) {
  FILE *file = fopen(name, "r");
  char *line = NULL, *rest, *next;
  size_t room = 0;
  double total = 0;
  if (!file) perror(name), exit(1);
  while (getline(&line, &room, file) > 0 && line[0] == '#') {}
  share_done = calloc(MAX_NODES, sizeof(float));
  nodes[0].placed = ALWAYS;
  for (int job = 0, jobs = atoi(line); job < jobs && getline(&line, &room, file) > 0; job++) {
    int first = node_count, machine;
    double work = 0;
    for (rest = line; (machine = strtol(rest, &next, 10)) >= 0 && next != rest; node_count++) {
      nodes[node_count] = (Node){.duration = strtol(next, &rest, 10), .machine = machine, .job = job};
      share_done[node_count] = work + nodes[node_count].duration / 2.0;
      work += nodes[node_count].duration;
      order[size++] = node_count;
    }
    for (int node = first; node < node_count; node++) share_done[node] /= work + 1;
    nodes[node_count++].placed = ALWAYS;
    total += work;
  }
  qsort(order, size, sizeof(int), by_share_done);
  return total / size;
}

static int link_in_order(void) {
  int *last = calloc(MAX_NODES, sizeof(int)), makespan = 0;
  for (int i = 0; i < size; i++) {
    int node = order[i], before = last[nodes[node].machine];
    nodes[node].previous[FORWARD] = before, nodes[node].previous[BACKWARD] = 0;
    nodes[before].previous[BACKWARD] = last[nodes[node].machine] = node;
    nodes[node].path[FORWARD] = max(nodes[node - 1].path[FORWARD], nodes[before].path[FORWARD]) + nodes[node].duration;
    makespan = max(makespan, nodes[node].path[FORWARD]);
  }
  free(last);
  return makespan;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **words) {
  if (count < 3) return fputs("usage: two_way_anneal INSTANCE SECONDS [SEED [HOT COLD]]\n", stderr), 1;
  double mean = read_instance(words[1]), seconds = atof(words[2]), began = now(), progress;
  double hot = mean * (count > 5 ? atof(words[4]) : 0.22), cold = mean * (count > 5 ? atof(words[5]) : 0.02);
  state += count > 3 ? atoi(words[3]) * 7919 : 0;
  for (int i = 0; i < NOISES; i++) noise[i] = -log(((random_bits() >> 11) + 0.5) / 0x1p53);
  int makespan = link_in_order(), best = INT32_MAX;
  do {
    progress = fmin((now() - began) / seconds, 1);
    float temperature = hot + (cold - hot) * progress;
    makespan = pass(FORWARD, pass(BACKWARD, makespan, temperature), temperature);
    if (makespan < best) {
      best = makespan;
      for (int node = 0; node < node_count; node++) best_end[node] = nodes[node].path[FORWARD];
    }
  } while (progress < 1);
  printf("%d %d %.3f\n", best, passes, now() - began);
  for (int node = 1; node < node_count; node++)
    if (nodes[node].placed != ALWAYS) printf("%d\n", best_end[node] - nodes[node].duration);
}
