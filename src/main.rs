fn main() -> std::process::ExitCode {
    limitload_mpi::main()
}
