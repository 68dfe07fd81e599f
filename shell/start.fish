# What `awsenv LABEL` has fish run after the user's own files.

# Puts back what those files have done to the label's variables.
function _awsenv_restore
    set -l changed
    for name in (string split ' ' -- $AWSENV_KEEP)
        set -l copy AWSENV_KEEP_$name
        if test "$$name" != "$$copy"
            string match -q 'AWSENV_*' $name; or set -a changed $name
            set -gx $name $$copy
            if not set -q $copy
                set -e -g $name
                # fish exports a universal variable whatever this shell says, so it can only be emptied.
                if set -qUx $name
                    set -gx $name ''
                    echo "awsenv: the universal $name can only be emptied here, which the AWS CLI refuses." >&2
                    echo "  Run  set -eU $name  and use set -gx in config.fish instead." >&2
                end
            end
        end
        set -e -g $copy
    end
    set -e -g AWSENV_KEEP
    set -q changed[1]; and echo "awsenv: the label wins here over your start-up files, which set $changed" >&2
    functions -e _awsenv_restore
end

_awsenv_restore
source (status dirname)/snippet
