/* Binary trees and GCBench in C: on Boehm's collector with -DBOEHM, else on malloc and free. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef BOEHM
#include <gc.h>
#define START() GC_INIT()
#define ALLOCATE(size) GC_MALLOC(size)
#define ALLOCATE_RAW(size) GC_MALLOC_ATOMIC(size)
#else
#define START() ((void)0)
#define ALLOCATE(size) malloc(size)
#define ALLOCATE_RAW(size) malloc(size)
#endif

struct node {
    struct node *left, *right;
};

/* GCBench's nodes have one more word. */
static size_t node_size = sizeof(struct node);

static struct node *new_node(struct node *left, struct node *right) {
    struct node *node = ALLOCATE(node_size);
    if (!node) abort();
    node->left = left;
    node->right = right;
    return node;
}

static struct node *build(int depth) {
    if (depth == 0) return new_node(NULL, NULL);
    struct node *left = build(depth - 1);
    return new_node(left, build(depth - 1));
}

static struct node *populate(struct node *node, int depth) {
    if (depth > 0) {
        node->left = new_node(NULL, NULL);
        node->right = new_node(NULL, NULL);
        populate(node->left, depth - 1);
        populate(node->right, depth - 1);
    }
    return node;
}

/* Counts a tree that is not used again. */
static long consume(struct node *node) {
    long nodes = node->left ? 1 + consume(node->left) + consume(node->right) : 1;
#ifndef BOEHM
    free(node);
#endif
    return nodes;
}

static long binary_trees(int depth) {
    long nodes = consume(build(depth + 1));
    struct node *kept = build(depth);
    for (int small = 4; small <= depth; small += 4)
        for (long i = 0; i < 1L << (depth + 4 - small); i++) nodes += consume(build(small));
    return nodes + consume(kept);
}

static long gcbench(void) {
    node_size += sizeof(long);
    long nodes = consume(build(18));
    struct node *kept = populate(new_node(NULL, NULL), 16);
    volatile long *array = ALLOCATE_RAW(500000 * sizeof *array);
    if (!array) abort();
    for (long i = 0; i < 250000; i++) array[i] = i;
    for (int depth = 4; depth <= 16; depth += 2) {
        long rounds = 2 * ((2L << 18) - 1) / ((2L << depth) - 1);
        for (long i = 0; i < rounds; i++) nodes += consume(populate(new_node(NULL, NULL), depth));
        for (long i = 0; i < rounds; i++) nodes += consume(build(depth));
    }
    return nodes + consume(kept) + array[1000];
}

int main(int argc, char **argv) {
    START();
    printf("%ld\n", argc > 1 && strcmp(argv[1], "gcbench") == 0 ? gcbench() : binary_trees(18));
    return 0;
}
