//! Linear and mixed-integer programs, built with good_lp and solved by HiGHS.
