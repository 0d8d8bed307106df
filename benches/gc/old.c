/* The twins of splay.rs, table.rs and mixed.rs: on Boehm's collector with -DBOEHM, else on malloc and free. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef BOEHM
#include <gc.h>
#define START() GC_INIT()
#define NEW(size) GC_MALLOC(size)
#define ZEROED(size) GC_MALLOC(size)
#define RAW(size) GC_MALLOC_ATOMIC(size)
#define FREE(p) ((void)(p))
#else
#define START() ((void)0)
#define NEW(size) malloc(size)
#define ZEROED(size) calloc(1, size)
#define RAW(size) malloc(size)
#define FREE(p) free(p)
#endif

#define SEED 88172645463325252

static inline uint64_t next(uint64_t *x) {
    *x ^= *x << 13, *x ^= *x >> 7, *x ^= *x << 17;
    return *x;
}

typedef struct payload { long is_leaf; void *a, *b; } payload;
typedef struct node { uint64_t key; payload *value; struct node *left, *right; } node;

static payload *make(int depth, uint64_t key) {
    void *a, *b;
    if (depth == 0) {
        a = RAW(80), b = memset(RAW(44), 'a' + key % 26, 44);
        for (int i = 0; i < 10; i++) ((uint64_t *)a)[i] = key;
    } else {
        a = make(depth - 1, key), b = make(depth - 1, key);
    }
    payload *p = NEW(sizeof *p);
    *p = (payload){depth == 0, a, b};
    return p;
}

static uint64_t consume(payload *p) {
    uint64_t sum = p->is_leaf ? ((uint64_t *)p->a)[9] : consume(p->a) + consume(p->b);
    if (p->is_leaf) FREE(p->a), FREE(p->b);
    FREE(p);
    return sum;
}

static node *splay(node *at, uint64_t key) {
    node dummy = {0}, *left = &dummy, *right = &dummy, *child;
    while (key != at->key) {
        if (key < at->key) {
            if (!(child = at->left)) break;
            if (key < child->key) at->left = child->right, child->right = at, at = child;
            if (!at->left) break;
            right->left = at, right = at, at = at->left;
        } else {
            if (!(child = at->right)) break;
            if (key > child->key) at->right = child->left, child->left = at, at = child;
            if (!at->right) break;
            left->right = at, left = at, at = at->right;
        }
    }
    left->right = at->left, right->left = at->right;
    at->left = dummy.right, at->right = dummy.left;
    return at;
}

static node *new_splay(uint64_t key) {
    payload *value = make(5, key);
    node *n = NEW(sizeof *n);
    *n = (node){key, value, NULL, NULL};
    return n;
}

static uint64_t run_splay(void) {
    node *root = new_splay(0);
    uint64_t key = SEED, total = 0;
    for (int step = 0; step < 108000; step++) {
        node *n = new_splay(next(&key)), *top = splay(root, key);
        if (key > top->key) n->left = top, n->right = top->right, top->right = NULL;
        else n->right = top, n->left = top->left, top->left = NULL;
        if (n->left && step >= 8000) {
            node *greatest = splay(n->left, key);
            total += consume(greatest->value);
            n->left = greatest->left;
            FREE(greatest);
        }
        root = n;
    }
    return total;
}

enum { COUNT = 2000000 };
typedef struct { uint64_t key, value; } item;

static item **find(item **items, size_t size, uint64_t key) {
    size_t at = key * 0x9E3779B97F4A7C15 >> 32 & (size - 1);
    while (items[at] && items[at]->key != key) at = (at + 1) & (size - 1);
    return &items[at];
}

static item *new_table(uint64_t key, uint64_t value) {
    item *it = RAW(sizeof *it);
    *it = (item){key, value};
    return it;
}

static uint64_t run_table(void) {
    size_t size = 8;
    item **items = ZEROED(8 * size);
    for (uint64_t key = 0; key < COUNT; key++) {
        if (2 * key >= size) {
            item **bigger = ZEROED(16 * size);
            for (size_t i = 0; i < size; i++)
                if (items[i]) *find(bigger, 2 * size, items[i]->key) = items[i];
            FREE(items), items = bigger, size *= 2;
        }
        item *it = new_table(key, key);
        *find(items, size, key) = it;
    }
    uint64_t x = SEED, total = 0;
    for (uint64_t value = 0; value < 5 * COUNT; value++) {
        item *it = new_table(next(&x) % COUNT, value), **at = find(items, size, it->key);
        total += (*at)->value;
        FREE(*at), *at = it;
    }
    return total;
}

enum { DOCUMENTS = 20000, STEPS = 400000 };
typedef struct { uint64_t number; char *text; } field;
typedef struct { size_t len; field *fields[]; } document;

static document *new_document(uint64_t *state, int scale) {
    uint64_t random = next(state);
    size_t len = 1 + (random >> 8) % (8 << random % 4);
    document *made = NEW(sizeof *made + len * sizeof(field *));
    made->len = len;
    for (size_t i = 0; i < len; i++) {
        random = next(state);
        size_t least = 1 << (scale + __builtin_ctzl(random | 1 << 14) / 2);
        size_t size = least + (random >> 20) % least;
        char *text = memset(RAW(size), 'x', size);
        made->fields[i] = NEW(sizeof(field));
        *made->fields[i] = (field){random >> 50, text};
    }
    return made;
}

static void release(document *old) {
#ifndef BOEHM
    for (size_t i = 0; old && i < old->len; i++) free(old->fields[i]->text), free(old->fields[i]);
#endif
    FREE(old);
}

static uint64_t run_mixed(void) {
    static const int scales[] = {3, 5, 4, 6, 3};
    document **cache = ZEROED(DOCUMENTS * sizeof *cache);
    uint64_t state = SEED, total = 0;
    for (int step = 0; step < STEPS; step++) {
        document *made = new_document(&state, scales[step * 5 / STEPS]);
        document **at = &cache[next(&state) % DOCUMENTS];
        if (*at) total += (*at)->fields[0]->number + (*at)->fields[0]->text[0];
        release(step % 3 ? *at : made);
        if (step % 3) *at = made;
    }
    return total;
}

int main(int argc, char **argv) {
    START();
    const char *name = argc > 1 ? argv[1] : "";
    uint64_t (*run)(void) = !strcmp(name, "splay") ? run_splay : !strcmp(name, "table") ? run_table : run_mixed;
    printf("%lu\n", run());
    return 0;
}
