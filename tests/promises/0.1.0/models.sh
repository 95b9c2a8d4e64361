# shellcheck shell=sh
# Model files and table files keep their meaning. `check` reads this file.

for model in statements expressions names case reactions loops only backward ball switches \
    implicit pendulum tables pasted utf16 utf32 windows1252 latin1; do
    prints "$model" "$model.ode"
done
prints statements_fast statements.ode --set fast
prints solver_options solver_options.ode --final
prints robertson robertson.ode --at 0.4,4,40
prints tangent tangent.ode --dt 2
prints slider_crank slider_crank.ode --final
prints capacitor_loop capacitor_loop.ode --at 0.0011,0.0023,0.0047
prints bratu bratu.ode --dt 0.25
prints eigenvalue eigenvalue.ode --dt 0.125
prints robin robin.ode --dt 0.5

# A file that a model names is sought beside the model.
cd ..
prints tables models/tables.ode
prints statements models/statements.ode

cd xppaut || exit
for file in *.ode; do
    case $file in
    meth_* | global_stop.ode | options.ode | set_only.ode) prints "xppaut_${file%.ode}" "$file" ;;
    *) prints "xppaut_${file%.ode}" "$file" --final ;;
    esac
done
prints xppaut_set_fast set_only.ode --set fast --final
prints xppaut_neuron_firing neuron.ode --set firing --set a=0.6 --at 10,20,30

# With no dt, a file that ends in `done` has a row every 0.05.
exits 0 defaults.ode
holds test "$(wc -l <out)" -eq 402
