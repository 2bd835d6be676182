fn main() -> std::process::ExitCode {
    waveloom::main()
}
