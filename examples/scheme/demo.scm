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

; A vector that grows, and a table whose keys are numbers, text and any other object.
(define squares (vector 0))
(define index (make-table))
(define add-square (lambda (n) (vector-push! squares (list (* n n))) (table-set! index n n)))
(define fill (lambda (n) (add-square n) (if (< n 300) (fill (+ n 1)) ())))
(fill 1)
(vector-set! squares 0 (quote two))
(table-set! index (string-append "fir" "st") (vector-ref squares 0))
(table-set! index squares (vector-ref squares (table-ref index 300)))

; A file that nobody closes gets its last line when it dies.
(define port (open-output-file scratch (string-append "the " "end")))
(write-line port (string-append "hello, " "world"))
(display "wrote to" scratch)
(define closed ((lambda () (set! port ()) (collect))))

(list (next) (halves 1000 0) before (table-size table) (table-ref table kept) closed
  (vector-length squares) (table-ref index "first") (car (table-ref index squares)))
