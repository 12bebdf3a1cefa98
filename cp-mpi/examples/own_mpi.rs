//! A program that uses MPI itself, around its jobs. Its arguments are its steps, so that the tests can try any order.
//!
//! ```sh
//! cargo build --example own_mpi
//! mpirun -n 3 target/debug/examples/own_mpi init send count barrier finalize
//! ```

use std::error::Error;

use arcwise_mpi::OnCluster;
use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

type Result = std::result::Result<(), Box<dyn Error + Send + Sync>>;

/// Each rank passes its number to the next. The job has its own communicator, and never sees these messages.
fn pass_round(world: &SimpleCommunicator) {
    let (rank, ranks) = (world.rank(), world.size());
    let received: i32 = mpi::request::scope(|scope| {
        let send = world.process_at_rank((rank + 1) % ranks).immediate_send(scope, &rank);
        let (received, _) = world.any_process().receive();
        send.wait();
        received
    });
    assert_eq!((received + 1) % ranks, rank);
}

fn run(steps: &[String]) -> Result {
    let mut seats = arcwise::model! { var seat[6] in 0..6; all_different(seat); }?;
    // A program that starts MPI also finalizes it, by dropping this.
    let mut universe = None;
    for (position, step) in steps.iter().enumerate() {
        match step.as_str() {
            "init" => universe = mpi::initialize_with_threading(Threading::Funneled).map(|started| started.0),
            "init-single" => universe = mpi::initialize(),
            "finalize" => drop(universe.take()),
            "barrier" => SimpleCommunicator::world().barrier(),
            "send" => pass_round(&SimpleCommunicator::world()),
            "rank" => println!("rank {} of {}", arcwise_mpi::rank(), arcwise_mpi::ranks()),
            "count" => println!("{} ways", seats.search().on_cluster().count()?.solutions),
            "exit-in-job" => {
                let _running = seats.search().on_cluster().solutions()?;
                std::process::exit(0);
            }
            "thread" => {
                let rest = || run(&steps[position + 1..]);
                return std::thread::scope(|scope| scope.spawn(rest).join())
                    .map_err(|_| "a step has panicked")?;
            }
            _ => return Err(format!("there is no step {step:?}").into()),
        }
    }
    Ok(())
}

fn main() {
    if let Err(error) = run(&Vec::from_iter(std::env::args().skip(1))) {
        println!("error: {error}");
        std::process::exit(1);
    }
}
