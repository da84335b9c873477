fn main() -> std::process::ExitCode {
    paycycle::cli::main()
}
