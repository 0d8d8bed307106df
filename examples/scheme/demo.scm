; A closure with a variable of its own.
(define make-counter (lambda () (define n 0) (lambda () (set! n (+ n 1)))))
(define next (make-counter))
(next)
(next)

; Floats, in a loop by tail calls.
(define halves (lambda (n sum) (if (< n 1) sum (halves (- n 1) (+ sum 0.5)))))

; An entry goes with its key, even though its value refers to that key.
(define table (make-weak-table))
(define kept (string-append "a " "key"))
(define lost (string-append "another " "key"))
(table-set! table kept (quote (kept by its key)))
(table-set! table lost (list lost))
(define before (table-size table))
(set! lost ())
(collect)

; A file that nobody closes gets its last line when it dies.
(define port (open-output-file scratch (string-append "the " "end")))
(write-line port (string-append "hello, " "world"))
(display "wrote to" scratch)
(define closed ((lambda () (set! port ()) (collect))))

(list (next) (halves 1000 0) before (table-size table) (table-ref table kept) closed)
